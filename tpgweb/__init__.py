"""The site and the `tpg` command."""

__version__ = "1.1.0"

"""The site and the `tpg` command."""

__version__ = "1.0.0"

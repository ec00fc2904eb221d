"""The site and the `tpg` command."""

from tpgweb.moved import keep_old_names

__version__ = "1.5.0"

keep_old_names()

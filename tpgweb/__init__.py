"""The site and the `tpg` command."""

import _tpg_old_names  # noqa: F401

__version__ = "1.5.0"

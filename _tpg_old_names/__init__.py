"""The one place that keeps the names of earlier releases working. Nobody needs it to understand the product.

`table.py` says where each old module's names went. The other modules define the names that were replaced.
No code of this project uses an old name, and a test holds that.
"""

from _tpg_old_names.finder import keep_old_names

keep_old_names()

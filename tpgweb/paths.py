"""Where the site's files are, in a checkout and in an installed wheel."""

import contextlib
import os
import secrets
import tempfile
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
IN_CHECKOUT = not (PACKAGE / "templates").is_dir()
# The folder that holds templates/, static/ and docs/.
ASSETS = PACKAGE.parent if IN_CHECKOUT else PACKAGE


def data_dir() -> Path:
    """Independent of the working directory, so that every command finds the same site."""
    if chosen := os.environ.get("TPG_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    if IN_CHECKOUT:
        return PACKAGE.parent / ".data"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "tpgweb"


def stored_secret(folder: Path) -> str:
    """The secret key in `folder`. Of several processes that make it at once, all get the same."""
    path = folder / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            with contextlib.suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()

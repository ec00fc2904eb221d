"""Running the examples of a docs page as a reader would."""

import contextlib
import re
from pathlib import Path

from tests.support import ROOT


def code_blocks(page, language):
    """The fenced blocks of `language` in docs/`page`."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, flags=re.MULTILINE | re.DOTALL)


def run_python_examples(folder, page="your-algorithm.md"):
    """Run each Python block by itself in `folder`, and return the files that they wrote, sorted."""
    folder = Path(folder)
    before = set(folder.iterdir())
    with contextlib.chdir(folder):
        for number, block in enumerate(code_blocks(page, "python"), 1):
            exec(compile(block, f"{page}, example {number}", "exec"), {"__name__": "__main__"})
    return sorted(set(folder.iterdir()) - before)

"""Users' text stays text, wherever it is written."""

import html
import re
import unicodedata

_LATEX_SIGNS = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # Braces that BibTeX does not count.
    "{": r"\textbraceleft{}",
    "}": r"\textbraceright{}",
    "–": "--",
    "—": "---",
    "×": r"$\times$",
    "ß": r"{\ss}",
    "ø": r"{\o}",
    "Ø": r"{\O}",
    "ł": r"{\l}",
    "Ł": r"{\L}",
    **{sign: "\\" + sign for sign in "&%$#_"},
    # Grouped, so that a row's \\ takes none as its argument and no two form a ligature.
    **{sign: "{" + sign + "}" for sign in "[]*`\"'"},
}
_LATEX_SIGNS |= {
    letter: "$\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda") + "$"
    for letter in "αβγδεζηθικλμνξπρστφχψω"
}
_LATEX_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def printable(text: str, *, limit: int = 1000) -> str:
    """Text that any database and terminal takes: no control characters, and of bounded length."""
    kept = "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text[:limit])
    return kept + "…" * (len(text) > limit)


def for_plotly(text: str) -> str:
    """Plotly reads tags and entities in labels, and %{…} in hover templates."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def for_latex(text: str) -> str:
    """ASCII that compiles with no package. A character that LaTeX lacks becomes its code point."""
    return "".join(map(_latex_character, unicodedata.normalize("NFKC", text)))


def _latex_character(character: str) -> str:
    if character in _LATEX_SIGNS:
        return _LATEX_SIGNS[character]
    if " " <= character <= "~":
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _LATEX_ACCENTS:
        return f"{{\\{_LATEX_ACCENTS[marks[0]]}{{{letter}}}}}"
    return f"(U+{ord(character):04X})"


def for_filename(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9._=+-]+", "_", text).strip("._-")[:150] or "download"


def for_identifier(text: str) -> str:
    """A part of a name that MATLAB takes for a column."""
    return re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")[:40]


def bibtex_entry(key: str, fields: dict[str, str]) -> str:
    """The values must be safe for LaTeX already."""
    return (
        f"@misc{{{key},\n" + "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items()) + "}\n"
    )

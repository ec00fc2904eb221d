"""How entries and figures look, the same in every table, chart and export."""

from typing import TypedDict

from leaderboard.colours import BASELINE_COLOURS

# Mid-tones of Paul Tol's and of Okabe and Ito's colour-blind-safe palettes that no baseline has.
_COLOURS = ("#AA4499", "#44AA99", "#999933", "#CC6677", "#56B4E9", "#EE8866", "#AAAA00", "#EE3377")
# Seven shapes to eight colours, so that 56 entries in a row all differ.
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x")
_COUNTS = ("pareto_count", "front_size")


class Label(TypedDict):
    """How every table and route names an entry."""

    entry: int
    algorithm: str
    version: str
    owner: str | None
    baseline: str | None


def colour(label: Label) -> str:
    return BASELINE_COLOURS.get(label["baseline"] or "") or _COLOURS[label["entry"] % len(_COLOURS)]


def symbol(label: Label) -> str:
    return _SYMBOLS[label["entry"] % len(_SYMBOLS)]


def name(label: Label) -> str:
    return label["algorithm"] if label["baseline"] else with_version(label["algorithm"], label["version"])


def with_version(algorithm: str, version: str) -> str:
    return f"{algorithm} {'v' * version[:1].isdigit()}{version}".rstrip()


def figure(value: float | None, column: str = "") -> str:
    if value is None:
        return "–"
    if isinstance(value, int):
        return str(value)
    return f"{value:.1f}" if column in _COUNTS else f"{value:.4f}"


def short(value: float) -> str:
    """A weight or a sum of weights: two decimals at most."""
    return f"{value:.2f}".rstrip("0").rstrip(".")

"""The client of a site lives in `leaderboard.client`. Programs may still import it from here."""

from leaderboard.client import Client, Progress, SiteError, Unreachable, problem_lines

__all__ = ["Client", "Progress", "SiteError", "Unreachable", "problem_lines"]

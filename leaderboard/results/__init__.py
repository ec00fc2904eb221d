"""Result files: reading them as they were saved, verifying them, and writing them."""

from leaderboard.results.reading import read_results
from leaderboard.results.upload import Limits, Problem, Refusal, Upload
from leaderboard.results.writing import write_results

__all__ = ["Limits", "Problem", "Refusal", "Upload", "read_results", "write_results"]

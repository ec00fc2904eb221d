"""Result files: reading them as they were saved, verifying them, and writing them."""

from generator import _moved
from leaderboard.results.reading import read_results
from leaderboard.results.upload import Limits, Problem, Refusal, Upload
from leaderboard.results.writing import write_results

__all__ = ["Limits", "Problem", "Refusal", "Upload", "read_results", "write_results"]

_moved.keep_importable(
    __name__,
    "_layouts",
    "array_file assignments header json_file json_scanner matrix_file run_marks table_file",
)

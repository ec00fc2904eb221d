import os
import shutil
import subprocess
import sys

from tests.support import EXAMPLES, ROOT

PROGRAM = f"""
import generator
print(generator.evaluate(generator.read_instance({str(EXAMPLES / "nine.json")!r}), range(1, 10))[3])
print(len(generator.objectives._score_rows.stats.cache_hits))
"""


def test_compiled_code_is_cached_across_processes_when_the_package_is_read_only(tmp_path):
    shutil.copytree(ROOT / "generator", tmp_path / "generator", ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the way stops even root from making the folder.
    for blocked in ("generator/__pycache__", "no-home"):
        (tmp_path / blocked).touch()

    def run(home):
        homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(tmp_path / home))
        environment = os.environ | homes | {"NUMBA_CACHE_DIR": ""}
        return subprocess.run(
            [sys.executable, "-c", PROGRAM], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert [run("home").stdout.split() for _ in range(2)] == [["4.0", "0"], ["4.0", "1"]]
    nowhere = run("no-home")
    assert nowhere.stdout.split() == ["4.0", "0"] and "set NUMBA_CACHE_DIR" in nowhere.stderr

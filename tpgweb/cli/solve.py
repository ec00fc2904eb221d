"""`tpg solve`: the baselines and the exact search, on instance files."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from tpgweb.cli.console import progress, remark
from tpgweb.cli.instances import CycleTime, load

if TYPE_CHECKING:
    from generator import Instance
    from leaderboard.runs import Run


def solve(
    files: Annotated[list[Path], Argument(metavar="INSTANCE...", help="Instance files, folders or zips.")],
    algorithm: Annotated[str, Option(help="moga, aco, hga, nsga2, pls, random or exact.")],
    runs: Annotated[int, Option(help="Runs an instance.")] = 5,
    evaluations: Annotated[int, Option(help="Evaluations a run.")] = 10_000,
    seed: Annotated[int, Option(help="The same seed gives the same runs.")] = 1,
    max_labels: Annotated[int | None, Option(help="For exact: the cap on labels, and so on memory.")] = None,
    max_seconds: Annotated[float | None, Option(help="For exact: the cap on time for each instance.")] = None,
    cycle_time: CycleTime = None,
    format: Annotated[str | None, Option(help="json or csv. Default: as --out ends, or else json.")] = None,
    out: Annotated[Path | None, Option(help="The results file. Default: standard output.")] = None,
    threads: Annotated[int | None, Option(help="Threads to use. Default: every core.")] = None,
) -> None:
    """Solve instances, and print the front of each run as a results file."""
    from generator import InputError
    from leaderboard.results import write_results
    from leaderboard.solvers import ALGORITHMS
    from leaderboard.solvers.running import check_budget, check_destination, distinct

    name = algorithm.strip().lower()
    if name not in (*ALGORITHMS, "exact"):
        raise InputError(f"there is no algorithm {algorithm!r}: choose {', '.join(ALGORITHMS)} or exact")
    caps = {k: v for k, v in (("max_labels", max_labels), ("max_seconds", max_seconds)) if v is not None}
    if caps and name != "exact":
        raise InputError(f"--max-labels and --max-seconds belong to exact; limit {name} with --evaluations")
    check_budget(runs, evaluations, seed)
    format = (format or ("csv" if out and out.suffix.lower() == ".csv" else "json")).lower()
    write_results([], format)  # A wrong format is refused now, and not after the work.
    if out:
        check_destination(out)
    instances = distinct(instance for path in files for instance in load(path, cycle_time))

    with _interruptible():
        if name == "exact":
            found, unproven = _prove(instances, caps, threads)
        else:
            found, unproven = _search(instances, name, runs, evaluations, seed, threads), []
    if found and out:
        out.write_bytes(write_results(found, format))
        remark(f"Wrote {sum(len(run.sequences) for run in found):,} sequences to {out}.")
    elif found:
        sys.stdout.buffer.write(write_results(found, format))
    if unproven:
        kept = [f"the results hold only the {len(found)} proven of {len(instances)} fronts"] if found else []
        raise InputError("\n  ".join([*kept, *unproven]))


def _search(
    instances: list["Instance"], name: str, runs: int, evaluations: int, seed: int, threads: int | None
) -> list["Run"]:
    from leaderboard.solvers import search_of
    from leaderboard.solvers.running import in_parallel, run_once

    search = search_of(name)

    def work(item: tuple["Instance", int]) -> "Run":
        return run_once(item[0], search, number=item[1], evaluations=evaluations, seed=seed)

    items = [(instance, number) for instance in instances for number in range(1, runs + 1)]
    with progress(f"Running {name}", len(items)) as step:
        return in_parallel(work, items, threads=threads, progress=step)


def _prove(
    instances: list["Instance"], caps: dict[str, Any], threads: int | None
) -> tuple[list["Run"], list[str]]:
    """The proven fronts, and why each other one is not: one hard instance should not cost the rest."""
    from leaderboard.solvers.exact import CapReached, solve_exact
    from leaderboard.solvers.running import in_parallel

    def work(instance: "Instance") -> "Run | str":
        try:
            return solve_exact(instance, **caps)
        except CapReached as error:
            return str(error)

    with progress("Proving", len(instances)) as step:
        results = in_parallel(work, instances, threads=threads, progress=step)
    return [r for r in results if not isinstance(r, str)], [r for r in results if isinstance(r, str)]


@contextmanager
def _interruptible() -> Iterator[None]:
    """On Ctrl-C, die of it: compiled code cannot be stopped, and Python would wait for it at exit."""
    try:
        yield
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)


COMMANDS = {"solve": solve}

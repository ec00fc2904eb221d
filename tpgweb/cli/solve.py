"""`tpg solve`: the baselines, the deep search and the exact search, on instance files."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from tpgweb.cli.console import interruptible, progress, remark
from tpgweb.cli.instances import ColumnNames, CycleTime, load

if TYPE_CHECKING:
    from generator import Instance
    from leaderboard.runs import Run


def solve(
    files: Annotated[list[Path], Argument(metavar="INSTANCE...", help="Instance files, folders or zips.")],
    algorithm: Annotated[str, Option(help="moga, aco, hga, nsga2, pls, random, pso, deep or exact.")],
    runs: Annotated[int | None, Option(help="Runs per instance. Default: 5, or 1 for deep.")] = None,
    evaluations: Annotated[int | None, Option(help="Evaluations per run. Default: 10,000.")] = None,
    seed: Annotated[int, Option(help="The same seed gives the same runs.")] = 1,
    max_labels: Annotated[int | None, Option(help="For exact: the cap on labels, and so on memory.")] = None,
    max_seconds: Annotated[float | None, Option(help="For exact and deep: the most time per run.")] = None,
    cycle_time: CycleTime = None,
    format: Annotated[str | None, Option(help="json or csv. Default: as --out ends, or else json.")] = None,
    out: Annotated[Path | None, Option(help="The results file. Default: standard output.")] = None,
    threads: Annotated[int | None, Option(help="Threads to use. Default: every core.")] = None,
    effort: Annotated[
        float | None, Option(help="For deep: the work per run, in about seconds of one core. Default: 10.")
    ] = None,
    columns: ColumnNames = None,
    history: Annotated[
        bool, Option("--history", help="Also write the front at each checkpoint, with found_after.")
    ] = False,
) -> None:
    """Solve instances, and print the front of each run as a results file."""
    from generator import InputError
    from leaderboard.results import write_results
    from leaderboard.solvers import ALGORITHMS
    from leaderboard.solvers.running import check_budget, check_destination, distinct
    from leaderboard.tracks import STANDARD_EVALUATIONS, STANDARD_RUNS

    name = algorithm.strip().lower()
    if name not in (*ALGORITHMS, "deep", "exact"):
        raise InputError(
            f"there is no algorithm {algorithm!r}: choose {', '.join(ALGORITHMS)}, deep or exact"
        )
    caps = {k: v for k, v in (("max_labels", max_labels), ("max_seconds", max_seconds)) if v is not None}
    _check_limits(name, [*caps, *["effort"] * (effort is not None)], evaluations)
    if history and name not in ALGORITHMS:
        raise InputError(f"{name} does not count evaluations, so it has no history; leave out --history")
    runs = (1 if name == "deep" else STANDARD_RUNS) if runs is None else runs
    evaluations = STANDARD_EVALUATIONS if evaluations is None else evaluations
    check_budget(runs, evaluations, seed)
    format = (format or ("csv" if out and out.suffix.lower() == ".csv" else "json")).lower()
    write_results([], format)  # A wrong format is refused now, and not after the work.
    if out:
        check_destination(out)
    instances = distinct(instance for path in files for instance in load(path, cycle_time, columns))

    with interruptible():
        if name == "exact":
            found, unproven = _prove(instances, caps, threads)
        elif name == "deep":
            limits = {"effort": effort, "max_seconds": max_seconds, "seed": seed, "threads": threads}
            found, unproven = _search_deep(instances, runs, limits), []
        else:
            found, unproven = _search(instances, name, runs, evaluations, seed, threads, history), []
    if found and out:
        out.write_bytes(write_results(found, format))
        remark(f"Wrote {sum(len(run.sequences) for run in found):,} sequences to {out}.")
    elif found:
        sys.stdout.buffer.write(write_results(found, format))
    if unproven:
        kept = [f"the results hold only the {len(found)} proven of {len(instances)} fronts"] if found else []
        raise InputError("\n  ".join([*kept, *unproven]))


def _check_limits(name: str, given: list[str], evaluations: int | None) -> None:
    """Refuse a limit that this algorithm would not obey."""
    from generator import InputError

    owners = {"max_labels": ["exact"], "max_seconds": ["exact", "deep"], "effort": ["deep"]}
    own = " or ".join(f"--{limit}" for limit, names in owners.items() if name in names) or "--evaluations"
    for limit in given:
        if name not in owners[limit]:
            message = f"--{limit} belongs to {' and '.join(owners[limit])}; limit {name} with {own}"
            raise InputError(message.replace("_", "-"))
    if name == "deep" and evaluations is not None:
        raise InputError("deep has no budget of evaluations; limit it with --effort or --max-seconds")


def _search_deep(instances: list["Instance"], runs: int, limits: dict[str, Any]) -> list["Run"]:
    """One run at a time, since each uses every core."""
    from leaderboard.solvers.deep import solve_deep

    found: list[Run] = []
    total = len(instances) * runs
    with progress("Running deep", total) as step:
        for instance in instances:
            for number in range(1, runs + 1):
                found.append(
                    solve_deep(
                        instance,
                        number=number,
                        progress=lambda share: step(len(found) + share, total),
                        **limits,
                    )
                )
    return found


def _search(
    instances: list["Instance"],
    name: str,
    runs: int,
    evaluations: int,
    seed: int,
    threads: int | None,
    history: bool,
) -> list["Run"]:
    from leaderboard.solvers import search_of
    from leaderboard.solvers.running import in_parallel, run_once

    search = search_of(name)

    def work(item: tuple["Instance", int]) -> "Run":
        return run_once(item[0], search, number=item[1], evaluations=evaluations, seed=seed, history=history)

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


COMMANDS = {"solve": solve}

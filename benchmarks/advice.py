"""How often is the recommended baseline in fact the best? python -m benchmarks.advice

The advice comes from `core`, as on a new site. It is tested on fresh instances: some of each class, and some
whose four inputs are drawn independently from the ranges that the classes span.
"""

import contextlib
import random
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from statistics import mean

import generator
from generator import Instance
from leaderboard import contest
from leaderboard.advice import Measures, place
from leaderboard.solvers import ALGORITHMS, solve

FIRST_SEED, EACH_CLASS, BETWEEN = 9_000_000, 4, 100


def ratios(instance: Instance) -> dict[str, float]:
    runs = {name: solve(instance, name) for name in ALGORITHMS}
    return contest.tables_among([instance], runs)[instance.name].column("hypervolume_ratio")


def between_classes() -> list[Instance]:
    draw, instances = random.Random(FIRST_SEED), []
    while len(instances) < BETWEEN:
        inputs = [round(draw.uniform(*ends), 2) for ends in ((0.2, 0.6), (2, 8), (0.2, 0.8))]
        with contextlib.suppress(generator.UnreachableError):
            instances.append(generator.generate(draw.randint(15, 80), *inputs, FIRST_SEED + len(instances)))
    return instances


def main() -> None:
    core = list(generator.suite("core").members())
    classes = [each for each in generator.CLASSES.values() for _ in range(EACH_CLASS)]
    fresh = {
        "of the classes": [
            generator.generate_from(each.inputs(FIRST_SEED + n)) for n, each in enumerate(classes)
        ],
        "between the classes": between_classes(),
    }
    with ThreadPoolExecutor() as pool:
        evidence = defaultdict(list)
        for member, found in zip(core, pool.map(ratios, (each.generate() for each in core)), strict=True):
            evidence[member.group].append(found)
        tested = {kind: list(pool.map(ratios, instances)) for kind, instances in fresh.items()}

    print("| Baselines | Classes where recommended | Fresh instances | Best or tied | Mean shortfall |")
    print("|---|---|---|---|---|")
    for title, names in (
        ("All", list(ALGORITHMS)),
        ("Without `pls`", [n for n in ALGORITHMS if n != "pls"]),
    ):
        advised = {
            group: max(names, key=lambda n: mean(r[n] for r in rows)) for group, rows in evidence.items()
        }
        counts = ", ".join(f"`{name}` {count}" for name, count in Counter(advised.values()).most_common())
        for kind, instances in fresh.items():
            gaps = [
                max(found[name] for name in names) - found[advised[place(Measures.of(instance)).nearest.name]]
                for instance, found in zip(instances, tested[kind], strict=True)
            ]
            best = sum(gap < 1e-9 for gap in gaps)
            print(f"| {title} | {counts} | {kind} | {best} of {len(gaps)} | {mean(gaps):.4f} |")


if __name__ == "__main__":
    main()

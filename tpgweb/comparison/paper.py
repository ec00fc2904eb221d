"""A comparison for a paper: as a LaTeX table, and as a page that needs no site."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from generator import SUITES, InputError, Instance
from leaderboard import contest, history
from leaderboard.best_known import shipped_front
from leaderboard.experiments.report import Cell, Report, Section, Table
from leaderboard.fronts import PROBLEM_TITLES, Bounds, as_points, merge
from leaderboard.indicators import INDICATORS
from leaderboard.runs import Run
from leaderboard.scoring import Reference
from leaderboard.significance import ALPHA, FEWEST_INSTANCES, examine_lead
from leaderboard.summary import Summary
from tpgweb.boards import charts as board_charts
from tpgweb.boards.rows import Curve, curve_of
from tpgweb.comparison import charts
from tpgweb.comparison.rows import (
    ComparedClass,
    ComparedRow,
    Comparison,
    Ratios,
    Summaries,
    class_rows,
    compared_rows,
    overlay_of,
    ratio_rows,
    summary_rows,
)
from tpgweb.web.presenting import Label, _names_apart, figure, name
from tpgweb.web.text import _breakable, for_latex

_TEST = (
    f"significantly worse than the best, by Wilcoxon's signed-rank test with Holm's correction at {ALPHA}; "
    f"the test needs {FEWEST_INSTANCES} instances"
)


def latex(comparison: Comparison) -> bytes:
    """A row for each entry and a column for each indicator. It needs no package."""
    when = f" after {comparison['checkpoint']:,} evaluations" if comparison["checkpoint"] else ""
    caption = (
        f"Set {comparison['set']}, {comparison['class']}, {PROBLEM_TITLES[comparison['problem']]}{when}. "
        f"Means over {len(comparison['instances'])} instances with their standard deviations in brackets, "
        "against the front of these entries. "
        + ", ".join(f"{each.abbreviation}: {each.title.lower()}" for each in INDICATORS.values())
        + ". The best mean is bold."
    )
    arrows = {True: r" $\uparrow$", False: r" $\downarrow$"}
    header = [for_latex(each.abbreviation) + arrows[each.higher_is_better] for each in INDICATORS.values()]
    names = _names_apart([*comparison["summaries"], *comparison["left_out"]])
    left_out = "".join(
        f" {_breakable(names[each['entry']])} has no history there, and is left out."
        for each in comparison["left_out"]
    )
    lines = [
        r"\begin{table*}",
        r"\centering\footnotesize\setlength{\tabcolsep}{2.5pt}",
        rf"\caption{{\sloppy {for_latex(caption)} $^-$: {for_latex(_TEST)}.{left_out}}}",
        # The widest figures then fill the 345 pt of an article's text.
        r"\begin{tabular}{p{68pt}" + "r" * len(header) + "}",
        r"\hline",
        " & ".join(["Algorithm", *header]) + r" \\",
        r"\hline",
    ]
    for row in comparison["summaries"]:
        means = [_latex_mean(each, key) for key, each in row["indicators"].items()]
        deviations = [
            "" if each.deviation is None else rf"\scriptsize({figure(each.deviation, key)})"
            for key, each in row["indicators"].items()
        ]
        lines.append(" & ".join([rf"\raggedright {_breakable(names[row['entry']])}", *means]) + r" \\")
        lines += [" & ".join(["", *deviations]) + r" \\[2pt]"] if any(deviations) else []
    return "\n".join([*lines, r"\hline", r"\end{tabular}", r"\end{table*}", ""]).encode("ascii")


def _latex_mean(summary: Summary, indicator: str) -> str:
    text = for_latex(figure(summary.mean, indicator))
    return rf"\textbf{{{text}}}" if summary.best else text + r"\rlap{$^-$}" * summary.worse


def report(
    instances: Iterable[Instance], entries: Mapping[str, Sequence[Run]], *, best_known: bool, problem: str
) -> Report:
    """The comparison of `tpg rank`, on the instances where all entries have runs."""
    by_name = {each.name: each for each in instances}
    labels = {
        number: Label(entry=number, algorithm=title, version="", owner=None, baseline=None)
        for number, title in enumerate(entries)
    }
    runs = dict(enumerate(entries.values()))
    scored = contest.tables_among(by_name.values(), runs, best_known=best_known, problem=problem)
    tables = {key: table for key, table in scored.items() if len(table.entries) == len(labels)}
    if not tables:
        raise InputError("a report needs an instance on which all entries have runs, and there is none")
    ratios = ratio_rows(tables, labels)
    against = "that front with the shipped best-known front" if best_known else "that front too"
    method = (
        f"The entries are scored on {PROBLEM_TITLES[problem]}, on the {len(tables)} of {len(scored)} "
        "instances where all have runs. The paper's five indicators use the front of these entries as "
        f"the reference. Hypervolume ratio and IGD+ use {against}."
    )
    sections = [_ranking(compared_rows(tables, labels, ())), _means(summary_rows(tables, labels))]
    sections += [_lead(ratios)] if len(labels) > 1 else []
    sections.append(
        Section("Hypervolume ratio", "Each point is an instance.", charts.distributions(ratios, list(tables)))
    )
    if curves := _curves([by_name[key] for key in tables], runs, labels, best_known, problem):
        text = "A line is the mean run, and its band reaches from the worst run to the best."
        sections.append(Section("Convergence", text, board_charts.convergence(curves)))
    curated = dict.fromkeys((each.name, each.group) for suite in SUITES.values() for each in suite.members())
    if len(classes := class_rows(tables, curated, labels, ())) > 1:
        sections.append(_by_class(classes, labels))
    sections += _fronts(by_name[next(iter(tables))], runs, labels)
    return Report(f"A comparison of {', '.join(entries)}", method, [], sections)


def _ranking(rows: Sequence[ComparedRow]) -> Section:
    columns = ["Entry", "Rank", "Weighted sum", "Hypervolume ratio", "Wins", "Ties", "Losses"]
    cells: list[list[Cell]] = [
        [name(r), r["rank"], r["weighted_sum"], r["hypervolume_ratio"], r["wins"], r["ties"], r["losses"]]
        for r in rows
    ]
    text = "Each entry meets each of the others on each instance, and the higher hypervolume wins."
    return Section("Ranking", text, table=Table("ranking", columns, cells))


def _by_class(classes: Sequence[ComparedClass], labels: Mapping[int, Label]) -> Section:
    cells: list[list[Cell]] = []
    for each in classes:
        rows = sorted(each["entries"], key=lambda row: row["entry"])
        cells.append([each["class"], *(f"{r['wins']}–{r['ties']}–{r['losses']} ({r['rank']})" for r in rows)])
    text = "A cell gives the entry's wins, ties and losses, and in brackets its rank by the Phase 2 ranking."
    return Section("By class", text, table=Table("classes", ["Class", *map(name, labels.values())], cells))


def _fronts(
    instance: Instance, runs: Mapping[int, Sequence[Run]], labels: Mapping[int, Label]
) -> list[Section]:
    own = [
        (labels[entry], merge(as_points(run.objectives) for run in every if run.instance == instance.name))
        for entry, every in runs.items()
    ]
    overlay = overlay_of(instance.name, instance.total_time, own)
    x = "direction_changes" if instance.directions else "stations"
    text = "This is the first instance. The fronts are in all five objectives, which are minimised."
    return [
        Section(f"The fronts on {instance.name}", text, charts.overlaid_fronts(overlay, x, "cycle_time")),
        Section(
            "The same fronts in all objectives",
            "Each line is one point.",
            charts.parallel_coordinates(overlay),
        ),
    ]


def _means(rows: Sequence[Summaries]) -> Section:
    def cell(each: Summary, indicator: str) -> str:
        deviation = "" if each.deviation is None else f" ± {figure(each.deviation, indicator)}"
        return figure(each.mean, indicator) + deviation + " ★" * each.best + " ▽" * each.worse

    cells: list[list[Cell]] = [
        [indicator.title, *(cell(row["indicators"][key], key) for row in rows)]
        for key, indicator in INDICATORS.items()
    ]
    text = f"Means over the instances, with their standard deviations. ★ marks the best. ▽ means {_TEST}."
    return Section("Indicators", text, table=Table("indicators", ["Indicator", *map(name, rows)], cells))


def _lead(ratios: Sequence[Ratios]) -> Section:
    lead = examine_lead({place: row["ratios"] for place, row in enumerate(ratios)})
    columns = ["Against", "Wins", "Ties", "Losses", "Mean difference", "Effect size", "p", "Verdict"]
    cells: list[list[Cell]] = [
        [
            name(ratios[d.entry]),
            d.wins,
            d.ties,
            d.losses,
            d.mean_difference,
            d.effect_size,
            d.p_value,
            d.verdict,
        ]
        for d in lead.duels
    ]
    text = (
        f"{name(ratios[lead.leader])} has the highest mean hypervolume ratio. Here it meets each other entry."
    )
    return Section("Is the lead real?", text, table=Table("lead", columns, cells))


def _curves(
    instances: Sequence[Instance],
    runs: Mapping[int, Sequence[Run]],
    labels: Mapping[int, Label],
    best_known: bool,
    problem: str,
) -> list[Curve]:
    """Of the entries that have a history on all these instances."""
    ratios = defaultdict(list)
    for instance in instances if any(map(history.has_any, runs.values())) else ():
        bounds = Bounds.of(instance).for_problem(problem)
        own = {
            entry: [run for run in every if run.instance == instance.name] for entry, every in runs.items()
        }
        points = [as_points(run.objectives) for every in own.values() for run in every]
        points += [shipped.points] if best_known and (shipped := shipped_front(instance)) else []
        best = Reference(bounds, map(bounds.project, points)).hypervolume
        for entry, every in own.items():
            if stages := list(history.stages(bounds, every)):
                ratios[entry].append(
                    [
                        [each.attainment.hypervolume / best, each.lowest / best, each.highest / best]
                        for each in stages
                    ]
                )
    return [curve_of(labels[entry], own) for entry, own in ratios.items() if len(own) == len(instances)]

"""The shape of a precedence graph, in the measures of Otto, Otto and Scholl (2013)."""

from dataclasses import dataclass, field

from generator.precedence import PrecedenceGraph

MEASURES = ("chain_share", "bottlenecks", "mean_predecessors", "depth", "divergence", "convergence")


@dataclass(frozen=True)
class Structure:
    """The measures of a graph's transitive reduction, so arcs that follow from others play no part.

    Attributes:
        chain_share: The share of tasks in chains. A chain is a path of two or more tasks, each with at most
            one direct predecessor and at most one direct successor.
        bottlenecks: The number of tasks that are the only direct successor of two or more tasks, and the
            only direct predecessor of two or more.
        mean_predecessors: The mean number of direct predecessors of a task.
        depth: The number of tasks on a longest path.
        divergence: 1 if paths never join. It is the lower, the more often they do.
        convergence: 1 if paths never split. It is the lower, the more often they do.
        chain_tasks: The tasks in chains.
        bottleneck_tasks: The bottlenecks.
    """

    chain_share: float
    bottlenecks: int
    mean_predecessors: float
    depth: int
    divergence: float
    convergence: float
    chain_tasks: frozenset[int] = field(repr=False)
    bottleneck_tasks: frozenset[int] = field(repr=False)

    @property
    def measures(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in MEASURES}


def structure_of(graph: PrecedenceGraph) -> Structure:
    arcs = graph.reduction()
    tasks = range(1, graph.tasks + 1)
    direct = PrecedenceGraph(graph.tasks, arcs)
    before, after = direct.predecessors, direct.successors
    plain = {task for task in tasks if len(before[task]) <= 1 and len(after[task]) <= 1}
    chain_tasks = frozenset(task for arc in arcs if plain.issuperset(arc) for task in arc)
    bottleneck_tasks = frozenset(
        task
        for task in tasks
        if sum(len(after[each]) == 1 for each in before[task]) >= 2
        and sum(len(before[each]) == 1 for each in after[task]) >= 2
    )
    return Structure(
        chain_share=len(chain_tasks) / graph.tasks,
        bottlenecks=len(bottleneck_tasks),
        mean_predecessors=len(arcs) / graph.tasks,
        depth=max(direct.stages()),
        divergence=_likeness_to_a_tree(graph.tasks, len(arcs), sum(not before[task] for task in tasks)),
        convergence=_likeness_to_a_tree(graph.tasks, len(arcs), sum(not after[task] for task in tasks)),
        chain_tasks=chain_tasks,
        bottleneck_tasks=bottleneck_tasks,
    )


def _likeness_to_a_tree(tasks: int, arcs: int, ends: int) -> float:
    """The share of the arcs that a tree would have. Several `ends` are first joined to one added task."""
    return 1 - (arcs + ends - tasks) / (arcs + ends if ends > 1 else arcs)

"""The measures of structure, worked out from their definitions by networkx alone."""

import math

import networkx as nx


def measured(instance):
    full, tasks = instance.to_networkx(), instance.tasks
    graph = nx.transitive_reduction(full)
    plain = graph.subgraph(t for t in graph if graph.in_degree(t) <= 1 and graph.out_degree(t) <= 1)
    in_chains = sum(len(part) for part in nx.weakly_connected_components(plain) if len(part) > 1)
    arcs = graph.number_of_edges()

    def is_bottleneck(task):
        feeding = [each for each in graph.predecessors(task) if list(graph.successors(each)) == [task]]
        fed = [each for each in graph.successors(task) if list(graph.predecessors(each)) == [task]]
        return len(feeding) >= 2 and len(fed) >= 2

    def degree(ends):
        return 1 - (arcs + ends - tasks) / (arcs + ends if ends > 1 else arcs)

    return {
        "order_strength": nx.transitive_closure_dag(full).number_of_edges() / math.comb(tasks, 2),
        "chain_share": in_chains / tasks,
        "bottlenecks": sum(map(is_bottleneck, graph)),
        "mean_predecessors": arcs / tasks,
        "depth": nx.dag_longest_path_length(graph) + 1,
        "divergence": degree(sum(not count for _, count in graph.in_degree)),
        "convergence": degree(sum(not count for _, count in graph.out_degree)),
    }

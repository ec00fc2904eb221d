"""The one colour of each baseline, on every chart.

They are from the colour-blind-safe palette of Okabe and Ito, without its black and its yellow, which
vanish on a dark and on a light page. The floor takes grey, the swarm a brown, and the open track's baseline a
violet.
"""

BASELINE_COLOURS = {
    "moga": "#E69F00",
    "aco": "#009E73",
    "hga": "#0072B2",
    "nsga2": "#CC79A7",
    "pls": "#D55E00",
    "random": "#8A8A8A",
    "pso": "#A6761D",
    "deep": "#7B6FD0",
}

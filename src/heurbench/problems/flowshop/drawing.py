"""Draws a flow shop's schedule as a Gantt chart."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from heurbench.problems.flowshop.problem import FlowShop
from heurbench.problems.kind import COLOURS


def draw_gantt(axes: Axes, problem: FlowShop, order: list[int]) -> None:
    free = np.zeros(problem.m)
    bars: list[Any] = []
    for job in order:
        end = 0.0
        for machine, duration in enumerate(problem.times[job]):
            start = max(end, free[machine])
            free[machine] = end = start + duration
            low, high = machine + 0.6, machine + 1.4
            bars.append([(start, low), (end, low), (end, high), (start, high)])
    colours = [COLOURS[place % len(COLOURS)] for place in range(len(order)) for _ in free]
    axes.add_collection(PolyCollection(bars, facecolors=colours, linewidths=0))
    axes.set(
        xlim=(0, max(1, free[-1])), ylim=(problem.m + 0.5, 0.5), xlabel="Time", ylabel="Machine"
    )
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.grid(False)

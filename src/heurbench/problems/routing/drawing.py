"""Draws routes on the plane."""

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from heurbench.problems.kind import COLOURS
from heurbench.problems.routing.problem import RoutingProblem


def draw_routes(axes: Axes, problem: RoutingProblem, routes: list[list[int]]) -> None:
    """Draw the routes. The legs from and to the depot are faint, as they would hide the rest."""
    assert problem.coordinates is not None
    points = problem.coordinates[:, :2]
    points = points[:, ::-1] if problem.distance == "GEO" else points  # latitude comes first there
    thin, tour = min(1.0, 14 / len(points) ** 0.5), problem.kind == "tsp"
    lines = [points[[0, *route, 0] if tour else route] for route in routes]
    legs = [] if tour else [points[[route[0], 0, route[-1]]] for route in routes]
    axes.add_collection(LineCollection(legs, colors=COLOURS, linewidths=0.5 * thin, alpha=0.4))
    axes.add_collection(LineCollection(lines, colors=COLOURS, linewidths=1.1 * thin))
    axes.scatter(points[:, 0], points[:, 1], s=3 * thin**2, c="#333333", linewidths=0, zorder=3)
    if not tour:
        axes.scatter(points[0, 0], points[0, 1], s=22, c="black", marker="s", zorder=4)
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()

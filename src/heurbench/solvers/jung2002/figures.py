"""Random lines, ellipses and polygons that divide the customers into two classes."""

import math

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare
from heurbench.kernels.random import State, below, uniform

Points = NDArray[np.float64]
LINE, ELLIPSE, TRIANGLE, QUADRANGLE = range(1, 5)  # a polygon's number is that of its corners


def in_unit_square(coordinates: Points) -> Points:
    """Scale the coordinates so that their bounding box is the unit square, where figures lie."""
    extent = np.ptp(coordinates, axis=0)
    scaled = (coordinates - coordinates.min(axis=0)) / np.where(extent > 0, extent, 1)
    return np.ascontiguousarray(scaled, dtype=np.float64)


@bare
def draw_classes(points: Points, corners: Points, classes: NDArray[np.bool_], state: State) -> None:
    """Draw two random figures, and set each point's class to whether it lies in exactly one."""
    for i in range(len(points)):
        classes[i] = False
    for _ in range(2):
        figure = LINE + below(state, 4)
        for k in range(4):
            corners[k, 0], corners[k, 1] = uniform(state), uniform(state)
        flip_inside(figure, corners, points, classes)


@bare
def flip_inside(figure: int, corners: Points, points: Points, classes: NDArray[np.bool_]) -> None:
    """Change the class of the points in a figure, which four points of the unit square define.

    A line passes through the first two, and has its left side as its inside. An ellipse takes
    its centre from the first, its axes from the second and its tilt from the third.
    """
    cos, sin = math.cos(math.pi * corners[2, 0]), math.sin(math.pi * corners[2, 0])
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        dx, dy = x - corners[0, 0], y - corners[0, 1]
        if figure == LINE:
            inside = (corners[1, 0] - corners[0, 0]) * dy > (corners[1, 1] - corners[0, 1]) * dx
        elif figure == ELLIPSE:
            u, v = (dx * cos + dy * sin) / corners[1, 0], (dy * cos - dx * sin) / corners[1, 1]
            inside = u * u + v * v < 0.25
        else:  # a ray from the point crosses an odd number of sides
            inside = False
            x0, y0 = corners[figure - 1, 0], corners[figure - 1, 1]
            for k in range(figure):
                x1, y1 = corners[k, 0], corners[k, 1]
                if (y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0):
                    inside = not inside
                x0, y0 = x1, y1
        classes[i] ^= inside

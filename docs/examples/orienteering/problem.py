"""Orienteering: a tour from place 0 collects as much profit as it can within a length.

A file holds that length, and then x, y and the profit of each place. Distances are rounded.
"""

import numpy as np

MAXIMISE = True
INTEGERS_ONLY = True


def read(path):
    limit, *numbers = map(int, path.read_text().split())
    x, y, profits = np.reshape(numbers, (-1, 3)).T
    distances = np.hypot(x[:, None] - x, y[:, None] - y).round().astype(int)
    return {"n": len(x) - 1, "limit": limit, "profits": profits, "distances": distances}


def evaluate(problem, tour):
    if len(set(tour)) < len(tour) or not all(1 <= place <= problem["n"] for place in tour):
        raise ValueError("a place is repeated or does not exist")
    if problem["distances"][[0, *tour], [*tour, 0]].sum() > problem["limit"]:
        raise ValueError("the tour is too long")
    return problem["profits"][tour].sum()


def features(problem):
    return {"reach": problem["limit"] / problem["distances"][0].mean()}

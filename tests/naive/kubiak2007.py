"""A slow twin of Kubiak's local search: no cache, and each changed route is measured whole."""

from collections import Counter
from itertools import combinations, pairwise

import numpy as np

from heurbench.kernels.random import below, shuffle

PHASES = {"n-3": [["merge", "two_opt", "swap"]], "n-1-2": [["merge"], ["two_opt", "swap"]]}


def walk_of(routes):
    return [0, *(u for route in routes for u in [*route, 0])]


def edges_of(routes):
    return Counter(frozenset(edge) for edge in pairwise(walk_of(routes)))


def clusters_of(first, second):
    return {frozenset(a) & frozenset(b) for a in first for b in second} - {frozenset()}


def _cyclic(start, count):
    return [*range(start, count), *range(start)]


def _mended(routes, a, i, b, j):
    """Head to head, and with the tails exchanged."""
    x, y = routes[a], routes[b]
    return [
        {a: x[:i] + y[:j][::-1], b: x[i:][::-1] + y[j:]},
        {a: x[:i] + y[j:], b: y[:j] + x[i:]},
    ]


# A neighbourhood yields the edges cut, as (route, place), and the changes evaluated together.


def merge(routes, start):
    for a in _cyclic(start, len(routes)):
        for b in range(a + 1, len(routes)):
            for i in (0, len(routes[a])):
                for j in (0, len(routes[b])):
                    yield [(a, i), (b, j)], [_mended(routes, a, i, b, j)[(i > 0) != (j > 0)]]


def two_opt(routes, start):
    for a in _cyclic(start, len(routes)):
        x = routes[a]
        for i, j in combinations(range(len(x) + 1), 2):
            if j > i + 1:
                yield [(a, i), (a, j)], [{a: x[:i] + x[i:j][::-1] + x[j:]}]
        for b in range(a + 1, len(routes)):
            for i in range(len(x) + 1):
                for j in range(len(routes[b]) + 1):
                    yield [(a, i), (b, j)], _mended(routes, a, i, b, j)


def swap(routes, start):
    where = {u: (r, i) for r, route in enumerate(routes) for i, u in enumerate(route)}
    for u in (k + 1 for k in _cyclic(start, len(where))):
        for v in range(u + 1, len(where) + 1):
            (a, i), (b, j) = where[u], where[v]
            change = {r: [{u: v, v: u}.get(w, w) for w in routes[r]] for r in (a, b)}
            yield {(a, i), (a, i + 1)} ^ {(b, j), (b, j + 1)}, [change]


NEIGHBOURHOODS = {"merge": merge, "two_opt": two_opt, "swap": swap}


class Descent:
    """With a kernel's random `state`, a greedy step draws its order as the kernel does."""

    def __init__(self, problem, strategy, neighbourhood="n-1-2", state=None):
        self.d, self.demands = problem.distances.tolist(), problem.demands.tolist()
        self.capacity, self.phases = problem.capacity, PHASES[neighbourhood]
        self.greedy = strategy == "greedy"
        self.state = state if self.greedy else None
        self.tally = Counter()

    def length(self, route):
        return sum(self.d[u][v] for u, v in pairwise([0, *route, 0])) if route else 0

    def improve(self, routes, common=None):
        """The local optimum. No move leaves fewer of an edge than the Counter `common` has."""
        routes = list(routes)
        for operators in self.phases:
            while found := self._step(routes, operators, common):
                operator, change = found
                self.tally[f"{operator}_moves"] += 1
                for r, route in change.items():
                    routes[r] = route
                if [] in routes:
                    routes[routes.index([])] = routes[-1]
                    routes.pop()
        return routes

    def _step(self, routes, operators, common):
        best, found = -1e-9, None
        for operator in self._order(operators):
            starts = len(self.demands) - 1 if operator == "swap" else len(routes)
            start = 0 if self.state is None else below(self.state, starts)
            for cut, changes in NEIGHBOURHOODS[operator](routes, start):
                if common and any(_locked(routes[r], i, common) for r, i in cut):
                    continue
                for change in changes:
                    self.tally[f"{operator}_evaluations"] += 1
                    if (delta := self._difference(routes, change)) < best:
                        best, found = delta, (operator, change)
                if found and self.greedy:
                    return found
        return found

    def _order(self, operators):
        order = np.arange(len(operators))
        if self.state is not None:
            shuffle(self.state, order)
        return [operators[k] for k in order]

    def _difference(self, routes, change):
        if any(sum(self.demands[u] for u in route) > self.capacity for route in change.values()):
            return float("inf")
        return sum(self.length(route) - self.length(routes[r]) for r, route in change.items())


def _locked(route, i, common):
    """Of the two equal edges of a lone customer, the first is locked before the second."""
    edge = frozenset([0, *route, 0][i : i + 2])
    return common[edge] > (i if len(route) == 1 else 0)


def splits(tour):
    """Every way to cut a giant tour into routes."""
    for count in range(len(tour)):
        for cuts in combinations(range(1, len(tour)), count):
            yield [tour[start:stop] for start, stop in pairwise([0, *cuts, len(tour)])]

"""Twins of the ruin-and-recreate kernels: every route is measured afresh, from the full matrix."""

import math
from functools import cache
from itertools import pairwise, permutations

SLACK = 1e-9


def length(problem, route):
    return sum(problem.distances[a, b] for a, b in pairwise([0, *route, 0])) if route else 0.0


def overload(problem, route):
    return max(0.0, sum(problem.demands[c] for c in route) - problem.capacity)


def overtime(problem, route):
    duration = length(problem, route) + sum(problem.service_times[c] for c in route)
    return max(0.0, duration - problem.max_duration)


def in_time(problem, route):
    if problem.time_windows is None or not route:
        return True
    clock = problem.time_windows[0][0]
    for tail, head in pairwise([0, *route, 0]):
        ready, due = problem.time_windows[head]
        clock += problem.distances[tail, head]
        if clock > due + SLACK:
            return False
        clock = max(clock, ready) + problem.service_times[head]
    return True


def feasible(problem, route):
    excess = max(overload(problem, route), overtime(problem, route))
    return excess <= SLACK and in_time(problem, route)


def cost(problem, routes, penalty):
    """`penalty` is the pair of what a unit of overload costs, and a unit of overtime."""
    return sum(
        length(problem, r) + penalty[0] * overload(problem, r) + penalty[1] * overtime(problem, r)
        for r in routes
    )


def insertions(problem, routes, customer, penalty):
    """What each place in these routes would add, or infinity."""
    for route in routes:
        for at in range(len(route) + 1):
            longer = [*route[:at], customer, *route[at:]]
            added = cost(problem, [longer], penalty) - cost(problem, [route], penalty)
            yield added if in_time(problem, longer) else math.inf


def savings(problem, pairs, reversible):
    """Join the routes that end and start in each pair, where that is feasible."""
    routes = [[customer] for customer in problem.customers]
    for tail, head in pairs:
        [one], [other] = ([r for r in routes if c in r] for c in (tail, head))
        first = one[::-1] if reversible and one[0] == tail else one
        second = other[::-1] if reversible and other[-1] == head else other
        meet = one is not other and (first[-1], second[0]) == (tail, head)
        if meet and feasible(problem, first + second):
            routes = [r for r in routes if r not in (one, other)] + [first + second]
    return routes


def solution_distance(one, other):
    """The customers whose neighbours differ."""

    def neighbours(routes):
        walks = [[0, *route, 0] for route in routes]
        return {(w[i], *sorted((w[i - 1], w[i + 1]))) for w in walks for i in range(1, len(w) - 1)}

    return len(neighbours(one) - neighbours(other))


def optima(problem):
    """The least length for each number of routes that is feasible, by trying everything."""

    @cache
    def shortest(customers):
        orders = [list(order) for order in permutations(customers)]
        return min((length(problem, o) for o in orders if feasible(problem, o)), default=math.inf)

    def partitions(items):
        if not items:
            yield []
            return
        for rest in partitions(items[1:]):
            yield [(items[0],), *rest]
            for i, group in enumerate(rest):
                yield [*rest[:i], (items[0], *group), *rest[i + 1 :]]

    found = {}
    for groups in partitions(list(problem.customers)):
        if (total := sum(map(shortest, groups))) < found.get(len(groups), math.inf):
            found[len(groups)] = total
    return found

"""Slow, obvious reference versions (twins) of natural_ga's kernels."""

from itertools import pairwise

from tests.naive.windows import feasible, length, moved, place_of, places, schedule


def best_insertion(problem, route, unrouted, mu, lam, alpha):
    """The route after one step of Solomon's I1, or None."""
    d, options = problem.distances, []
    for u in unrouted:
        for k, (i, j) in enumerate(pairwise([0, *route, 0])):
            longer = [*route[:k], u, *route[k:]]
            if feasible(problem, [longer]):
                delay = schedule(problem, longer)[0][k + 1] - schedule(problem, route)[0][k]
                cost = alpha * (d[i, u] + d[u, j] - mu * d[i, j]) + (1 - alpha) * delay
                options.append((lam * d[0, u] - cost, longer))
    return max(options, key=lambda option: option[0])[1] if options else None


def surviving_arcs(a, b, classes, depot_arcs):
    arcs = set()
    for routes, colour in ((a, True), (b, False)):
        inside = {c for c in range(1, len(classes)) if classes[c] == colour}
        if depot_arcs == "kept" or (depot_arcs == "classed" and classes[0] == colour):
            inside.add(0)
        arcs |= {arc for r in routes for arc in pairwise([0, *r, 0]) if set(arc) <= inside}
    return arcs


def leave_times(problem, routes):
    return {c: t for r in routes for c, t in zip(r, schedule(problem, r)[0], strict=False)}


def repaired(problem, arcs, a, b, delta):
    following = {i: j for i, j in arcs if i and j}
    segments = [[c] for c in problem.customers if c not in following.values()]
    for segment in segments:
        while segment[-1] in following:
            segment.append(following[segment[-1]])
    parents = leave_times(problem, a), leave_times(problem, b)

    def cost(route, j):
        i, (ready, due) = route[-1] if route else 0, problem.time_windows[j]
        start = schedule(problem, route)[0][-2] if route else problem.time_windows[0, 0]
        arrival = start + problem.distances[i, j]
        leave = max(arrival, ready) + problem.service_times[j]
        shift = min(abs(parent[j] - leave) for parent in parents)
        terms = problem.distances[i, j], max(0, ready - arrival), due - arrival, shift
        return sum(weight * term for weight, term in zip(delta, terms, strict=True))

    routes = []
    while segments:
        route, options = [], [s for s in segments if (0, s[0]) in arcs] or segments
        while options:
            segment = min(options, key=lambda s: cost(route, s[0]))
            segments.remove(segment)
            route += segment
            if (route[-1], 0) in arcs:
                break
            loose = [s for s in segments if (0, s[0]) not in arcs]
            options = [s for s in loose if feasible(problem, [route + s])]
        routes.append(route)
    return routes


def optimised(problem, routes, order):
    """Or-opt, crossover and relocation, each until no customer has an improving move."""
    for kind, within in (("relocate", True), ("tails", False), ("relocate", False)):
        before = None
        while before != routes:
            before = routes
            for customer in order:
                routes = _after_best_move(problem, routes, kind, within, customer)
    return [route for route in routes if route]


def _after_best_move(problem, routes, kind, within, customer):
    x, best, lowest = place_of(routes, customer), routes, -1e-9
    for y in places(routes):
        if (x[0] == y[0]) == within and routes[y[0]] and (new := moved(routes, kind, x, y)):
            changed = [new[r] for r in {x[0], y[0]}]
            added = length(problem, changed) - length(problem, [routes[r] for r in {x[0], y[0]}])
            if added < lowest and feasible(problem, changed):
                best, lowest = new, added
    return best

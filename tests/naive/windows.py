"""Routes with time windows as plain lists: slow reference versions of kernels/windows."""

from itertools import pairwise


def length(problem, routes):
    d = problem.distances
    return sum(d[a, b] for route in routes if route for a, b in pairwise([0, *route, 0]))


def schedule(problem, route):
    """When the vehicle leaves each stop, the depot last, and its time warp."""
    time, warp, leaves = problem.time_windows[0, 0], 0.0, []
    for a, b in pairwise([0, *route, 0]):
        ready, due = problem.time_windows[b]
        time = max(time + problem.distances[a, b], ready)
        if time > due:
            warp += time - due
            time = due
        time += problem.service_times[b]
        leaves.append(time)
    return leaves, warp


def faults(problem, routes):
    """Excess load and time warp."""
    excess = sum(max(0, sum(problem.demands[c] for c in r) - problem.capacity) for r in routes)
    return excess, sum(schedule(problem, route)[1] for route in routes if route)


def feasible(problem, routes):
    return sum(faults(problem, routes)) <= 1e-9


def moved(routes, kind, x, y):
    """The routes after a move, or None if there is no such move.

    x and y are (route, position), and position 0 is the depot.
    """
    (r, i), (s, j) = x, y
    new = [list(route) for route in routes]
    if kind == "tails":
        new[r], new[s] = routes[r][:i] + routes[s][j:], routes[s][:j] + routes[r][i:]
        return new if r != s else None
    if i == 0:
        return None
    if kind == "relocate":
        customer, new[r][i - 1] = new[r][i - 1], None
        new[s].insert(j, customer)
        new[r].remove(None)
        return new if new != routes else None
    if j == 0 or j > len(routes[s]) or (r == s and abs(i - j) < 2):
        return None
    new[r][i - 1], new[s][j - 1] = new[s][j - 1], new[r][i - 1]
    return new


def places(routes):
    """Every (route, position), those of the depots included."""
    return [(r, i) for r, route in enumerate(routes) for i in range(len(route) + 1)]


def place_of(routes, customer):
    return next(
        (r, route.index(customer) + 1) for r, route in enumerate(routes) if customer in route
    )

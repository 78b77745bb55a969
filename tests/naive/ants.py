"""The two ant systems in plain Python, on lists of routes, with everything summed afresh."""

from collections import defaultdict
from itertools import accumulate, combinations, islice, pairwise

from heurbench.kernels.random import uniform

NOISE = 1e-9


class Plain:
    """A problem as lists."""

    def __init__(self, problem):
        self.d = problem.distances.tolist()
        self.demands, self.service = problem.demands.tolist(), problem.service_times.tolist()
        self.capacity, self.limit = problem.capacity, problem.max_duration
        self.customers = list(problem.customers)

    def length(self, *routes):
        return sum(self.d[a][b] for route in routes for a, b in pairwise([0, *route, 0]))

    def fits(self, route):
        return (
            sum(self.demands[i] for i in route) <= self.capacity + NOISE
            and self.length(route) + sum(self.service[i] for i in route) <= self.limit + NOISE
        )

    def saving(self, pair):
        i, j = pair
        return self.d[i][0] + self.d[0][j] - self.d[i][j]

    def visibility(self, i, j, f=2, g=2):
        d = self.d
        return d[i][0] + d[0][j] - g * d[i][j] + f * abs(d[i][0] - d[0][j])


def spin(state, weights):
    sums = list(accumulate(weights))
    mark = uniform(state) * sums[-1]
    return next((place for place, total in enumerate(sums) if total > mark), len(sums) - 1)


def savings_list(plain, gainless=True):
    pairs = sorted(combinations(plain.customers, 2), key=plain.saving, reverse=True)
    return [pair for pair in pairs if gainless or plain.saving(pair) > NOISE]


def merge_routes(plain, pairs, weight, candidates, state):
    """`weight` maps a pair to its weight."""
    route_of = {i: [i] for i in plain.customers}

    def joined(i, j):
        a, b = route_of[i], route_of[j]
        if a is b or i not in (a[0], a[-1]) or j not in (b[0], b[-1]):
            return None
        route = (a if a[-1] == i else a[::-1]) + (b if b[0] == j else b[::-1])
        return route if plain.fits(route) else None

    while window := list(islice((pair for pair in pairs if joined(*pair)), candidates)):
        route = joined(*window[spin(state, [weight[pair] for pair in window])])
        route_of.update(dict.fromkeys(route, route))
    return sorted(map(list, {tuple(min(route, route[::-1])) for route in route_of.values()}))


def walk(plain, weight, candidates, widen, blind, start, state):
    routes, unvisited = [[start]], set(plain.customers) - {start}
    while True:
        route = routes[-1]
        here = route[-1] if route else 0
        near = sorted((j for j in plain.customers if j != here), key=plain.d[here].__getitem__)
        fitting = [j for j in near if j in unvisited and (blind or plain.fits([*route, j]))]
        choices = [j for j in fitting if here == 0 or j in near[:candidates]]
        choices = choices or (fitting if widen else [])
        drawn = choices and choices[spin(state, [weight[here, j] for j in choices])]
        if drawn and plain.fits([*route, drawn]):
            route.append(drawn)
            unvisited.remove(drawn)
        elif unvisited:
            routes.append([])
        else:
            return routes


def replaced(plain, route, old, new, reinsert):
    """`route` with `new` for `old`: in its place, unless `reinsert` finds a cheaper one."""
    rest = [i for i in route if i != old]
    places = [route.index(old), *(range(len(route)) if reinsert else ())]
    return min(([*rest[:at], new, *rest[at:]] for at in places), key=plain.length)


def swaps_of(plain, routes, i, reinsert):
    """Each feasible, improving swap of `i`: gain, partner, both routes before and after."""
    own = next(route for route in routes if i in route)
    for other in routes:
        for j in other if other is not own else ():
            new = replaced(plain, own, i, j, reinsert), replaced(plain, other, j, i, reinsert)
            gain = plain.length(own, other) - plain.length(*new)
            if gain > NOISE and all(map(plain.fits, new)):
                yield gain, j, (own, other), new


def best_of_turn(plain, routes, i, reinsert):
    """The best of the swaps that belong to i's turn and not to its partner's alone."""

    def detour(route):
        return plain.length(route) - plain.length([k for k in route if k != i])

    swaps = list(swaps_of(plain, routes, i, reinsert))
    if reinsert:
        swaps = [s for s in swaps if detour(s[3][1]) < detour(s[2][0])]
    else:
        swaps = [s for s in swaps if plain.length(s[3][0]) < plain.length(s[2][0])]
        swaps.sort(key=lambda swap: swap[1])
    return max(swaps, key=lambda swap: swap[0], default=None)


def swap_search(plain, routes, steepest=False, reinsert=False):
    routes, turns = [list(route) for route in routes], plain.customers
    while True:
        found = ((i, s) for i in turns if (s := best_of_turn(plain, routes, i, reinsert)))
        best = (
            max(found, key=lambda one: one[1][0], default=None) if steepest else next(found, None)
        )
        if best is None:
            return routes
        i, (_, _, old, new) = best
        old[0][:], old[1][:] = new
        if not steepest:
            turns = plain.customers[i:] + plain.customers[:i]


def two_opt(plain, route):
    while True:
        began = route
        for low, high in combinations(range(len(route)), 2):
            other = route[:low] + route[low : high + 1][::-1] + route[high + 1 :]
            if plain.length(other) < plain.length(route) - NOISE:
                route = other
        if route is began:
            return route


def colony(plain, build, appeal, iterations, alpha, rho, elitists=6, initial_trail=1000):
    """The costs of each iteration's ants. `build(weight, ant)` makes one solution."""
    laid, best, costs = defaultdict(float), None, []
    initial = 1.0  # any number will do while all trails are equal
    for _ in range(iterations):
        trail = {arc: initial + laid[frozenset(arc)] for arc in appeal}
        weight = {arc: appeal[arc] * trail[arc] ** alpha for arc in appeal}
        ants = [[two_opt(plain, r) for r in build(weight, ant)] for ant in plain.customers]
        costs.append([plain.length(*routes) for routes in ants])
        ants.sort(key=lambda routes: plain.length(*routes))
        if best is None:
            best, initial = ants[0], initial_trail / plain.length(*ants[0])
        best = min(best, ants[0], key=lambda routes: plain.length(*routes))
        initial *= rho
        for edge in laid:
            laid[edge] *= rho
        shares = [(best, elitists), *zip(ants, range(elitists - 1, 0, -1), strict=False)]
        for routes, share in shares:
            for arc in (arc for route in routes for arc in pairwise([0, *route, 0])):
                laid[frozenset(arc)] += share / plain.length(*routes)
    return costs


def appeal_of(values, beta):
    top = max(values.values())
    return {arc: max((max(value, 0) / top) ** beta, 1e-100) for arc, value in values.items()}


def savings_ants(
    plain,
    state,
    iterations,
    alpha=5,
    beta=5,
    rho=0.95,
    reinsert=True,
    two_opt_first=False,
    **update,
):
    pairs, candidates = savings_list(plain), len(plain.customers) // 4

    def build(weight, _):
        routes = merge_routes(plain, pairs, weight, candidates, state)
        if two_opt_first:
            routes = [two_opt(plain, route) for route in routes]
        return swap_search(plain, routes, reinsert=reinsert)

    appeal = appeal_of({pair: plain.saving(pair) for pair in pairs}, beta)
    return colony(plain, build, appeal, iterations, alpha, rho, **update)


def ant_system(
    plain, state, iterations, alpha=5, beta=5, rho=0.75, route_ends="none-fits", **update
):
    nodes, candidates = [0, *plain.customers], len(plain.customers) // 4

    def build(weight, ant):
        return walk(plain, weight, candidates, False, route_ends == "drawn-misfit", ant, state)

    appeal = appeal_of({(i, j): plain.visibility(i, j) for i in nodes for j in nodes}, beta)
    return colony(plain, build, appeal, iterations, alpha, rho, **update)

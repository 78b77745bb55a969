"""A slow, obvious twin of Osaba's generation: every newcomer is built and evaluated whole.

A solution is a list of routes, or for the TSP a list of all cities. `draws` has the methods
`below`, `uniform` and `bit`, and is asked in the same order as the kernels ask their state.
"""

from itertools import pairwise

from heurbench.solvers.osaba2013.context import HRX, MOX, OX
from tests.naive import permutations
from tests.naive.permutations import Plain


class Twin(Plain):
    def __init__(self, problem, choices, draws):
        super().__init__(problem)
        self.problem, self.choices, self.draws = problem, choices, draws
        self.tsp = problem.kind == "tsp"
        self.penalty = 1 + 4 * problem.n * max(map(max, self.distances))

    def fitness(self, solution):
        if self.tsp:
            return sum(self.distances[a][b] for a, b in pairwise([*solution, solution[0]]))
        violations = sum(set(route) <= self.pickups for route in solution)
        surplus = len(solution) - (self.problem.vehicles or len(solution))
        violations += abs(surplus) if self.problem.kind == "vrpb" else max(0, surplus)
        if surplus > 0:
            violations += min(map(len, solution)) / self.problem.n
        return self.cost(solution) + self.penalty * violations

    def shuffled(self, values):
        values = list(values)
        for i in reversed(range(1, len(values))):
            values = permutations.swap(values, i, self.draws.below(i + 1))
        return values

    def random_solution(self):
        if self.tsp:
            return self.shuffled(range(self.problem.n))
        return self.split(self.shuffled(self.problem.customers))

    def two_opt(self, tour):
        if len(tour) < 4:
            return None
        i = self.draws.below(len(tour))
        j = (i + 2 + self.draws.below(len(tour) - 3)) % len(tour)
        return permutations.invert(tour, min(i, j), max(i, j) - 1)

    def insertion(self, solution):
        routes = [list(route) for route in solution]
        source = routes[self.draws.below(len(routes))]
        customer = source.pop(self.draws.below(len(source)))
        if not self.fits(source):
            return None
        target = routes[self.draws.below(len(routes))]
        if target is source:
            routes.append([customer])
        else:
            first_pickup = sum(c not in self.pickups for c in target)
            places = (
                range(first_pickup, len(target) + 1)
                if customer in self.pickups
                else range(first_pickup + 1)
            )
            target.insert(places[self.draws.below(len(places))], customer)
            if not self.fits(target):
                if not self.choices.open_when_full:
                    return None
                target.remove(customer)
                routes.append([customer])
        return [route for route in routes if route]

    def cross_tours(self, crossover, first, second):
        n, below = len(first), self.draws.below
        if crossover == OX:
            cuts = list(range(n + 1))
            start, stop = sorted([cuts.pop(below(n + 1)), cuts.pop(below(n))])
            return permutations.order_crossover(first, second, start, stop)
        if crossover == MOX and self.choices.one_cut_mox:
            return permutations.modified_order_crossover(first, second, below(n + 1))
        if crossover == MOX:
            kept = min(n, max(2, int(self.choices.mox_share * n)))
            start = below(n - kept + 1)
            return permutations.order_crossover(first, second, start, start + kept)
        kept = {city for city in range(n) if self.draws.bit()}
        return permutations.order_based_crossover(first, second, kept)

    def cross_routes(self, crossover, first, second):
        def key(route):
            if crossover == HRX:
                return self.draws.uniform()
            return self.length(route) / (len(route) if self.choices.best_per_customer else 1)

        best = sorted(first, key=key)[: len(first) // 2]
        child = [route for route in first if route in best]
        served = {customer for route in child for customer in route}
        rest = [[c for c in route if c not in served] for route in second]
        if not self.choices.keep_routes:
            rest = [[c for route in rest for c in route]]
        return child + [route for part in rest for route in self.split(part)]

    def best_and_random(self, ranked, count):
        chosen = list(ranked)
        for i in range((count + 1) // 2, count):
            chosen = permutations.swap(chosen, i, i + self.draws.below(len(chosen) - i))
        return chosen[:count]

    def newcomers(self, members, mutation_rate, crossover_rate, crossover):
        """The mutants, of which None is an infeasible one, and then the children."""
        mutate = self.two_opt if self.tsp else self.insertion
        cross = self.cross_tours if self.tsp else self.cross_routes
        found = [mutate(member) for member in members if self.draws.uniform() < mutation_rate]
        count = sum(self.draws.uniform() < crossover_rate for _ in members)
        parents = self.shuffled(self.best_and_random(members, count))
        for one, other in zip(parents[::2], parents[1::2], strict=False):
            found += [cross(crossover, one, other), cross(crossover, other, one)]
        return found

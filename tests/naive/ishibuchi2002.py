"""MOGLS and SPEA as their papers tell them: lists, whole evaluations, and no pauses.

They draw random numbers in the kernels' order, so one seed must give one front in both.
"""

import math
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

from tests.naive.flowshop import objectives


class Solution(NamedTuple):
    values: tuple
    order: list


class Spent(Exception):
    pass


def covers(one, other):
    return all(a <= b for a, b in zip(one, other, strict=True))


def front(solutions):
    """The earliest solution of each objective vector that no other dominates, sorted."""
    first = {solution[0]: solution for solution in reversed(solutions)}
    return [first[v] for v in sorted(first) if not any(u != v and covers(u, v) for u in first)]


def shifted(order, move):
    one, other = divmod(move, len(order) - 1)
    source, target = (one, other + 1) if one <= other else (one + 1, other)
    order = list(order)
    order.insert(target, order.pop(source))
    return order


def crossed(mother, father, start, stop):
    return mother[:start] + [job for job in father if job in mother[start:stop]] + mother[stop:]


def strength_fitness(population, archive):
    """Of the population and then the archive, times the population's size plus one."""
    strengths = [sum(covers(elite, member) for member in population) for elite in archive]
    pairs = list(zip(archive, strengths, strict=True))
    return [
        len(population) + 1 + sum(strength for elite, strength in pairs if covers(elite, member))
        for member in population
    ] + strengths


def pruned(random, solutions, limit):
    """Average linkage over all pairs of clusters, then the centre of each."""

    def added(numbers):  # `sum` rounds differently from Python 3.12 on
        total = 0.0
        for number in numbers:
            total += number
        return total

    def distances(one, cluster):
        (x, y), others = one[0], [other[0] for other in cluster]
        return added(math.sqrt((x - u) ** 2 + (y - v) ** 2) for u, v in others)

    def linkage(pair):
        one, other = clusters[pair[0]], clusters[pair[1]]
        return added(distances(member, other) for member in one) / (len(one) * len(other))

    def centre(cluster):
        tied = []
        for member in cluster:
            if not tied or distances(member, cluster) < distances(tied[0], cluster):
                tied, chosen = [member], member
            elif distances(member, cluster) == distances(tied[0], cluster):
                tied.append(member)
                chosen = member if random.below(len(tied)) == 0 else chosen
        return chosen

    clusters = [[solution] for solution in solutions]
    while len(clusters) > limit:
        i, j = min(combinations(range(len(clusters)), 2), key=linkage)
        clusters[i] += clusters.pop(j)
    return [centre(cluster) for cluster in clusters]


def weighted(solution, weight):
    return weight * solution.values[0] + (1 - weight) * solution.values[1]


class Emo:
    """`params` holds every parameter of `mogls`, or of `spea`."""

    def __init__(self, problem, random, params):
        self.times, self.due_dates = problem.times.tolist(), problem.due_dates.tolist()
        self.n, self.random, self.params = problem.n, random, params
        self.size = params["population"]
        self.moves = list(range((self.n - 1) ** 2))
        self.archive, self.population, self.generations = [], [], 0

    def run(self, evaluations):
        self.left = evaluations
        with suppress(Spent):
            while self.left:
                self.generations += 1
                self.generation()
            return self.archive
        self.remember(self.latest)
        return self.archive

    def generation(self):
        params, first = self.params, self.generations == 1
        self.latest, weights = [], []
        if not first and params.get("elites_join") == "parents":
            self.population += [self.elite() for _ in range(params["elites"])]
        for born in range(self.size):
            if not self.left:
                raise Spent
            if first:
                order = list(range(self.n))
                self.random.shuffle(order)
                self.latest.append(self.examine(order))
            elif "elites" in params:
                weights.append(self.weight())
                self.latest.append(self.mogls_child(born, weights[-1]))
            else:
                self.latest.append(self.spea_child())
        if params["archived"] != "population" and params["variant"] != "plain":
            self.remember(self.latest)
        searches = "elites" in params or (params["variant"] == "hybrid" and not first)
        if searches and params["variant"] != "original":
            pool = [self.pool_member() for _ in range(self.size)]
            self.latest, weights = map(list, zip(*pool, strict=True))
        elif searches and first:
            weights = [self.weight() for _ in range(self.size)]
        if searches:
            for member in range(params["n_ls"]):
                self.local_search(member, weights[member])
        self.population = self.latest
        self.remember(self.population)

    def examine(self, order):
        self.left -= 1
        return Solution(objectives(self.times, self.due_dates, order), order)

    def remember(self, solutions):
        self.archive = front(self.archive + solutions)
        if len(self.archive) > self.params.get("archive", math.inf):
            self.archive = pruned(self.random, self.archive, self.params["archive"])

    def weight(self):
        if self.params["weights"] == "uniform":
            return self.random.uniform()
        one, other = 1 - self.random.uniform(), 1 - self.random.uniform()
        return one / (one + other)

    def elite(self):
        return self.archive[self.random.below(len(self.archive))]

    def mogls_child(self, born, weight):
        if born >= self.size - self.params["elites"] and self.params["elites_join"] == "offspring":
            return self.examine(self.elite().order)
        return self.child(self.roulette(weight), self.roulette(weight))

    def roulette(self, weight):
        values = [weighted(member, weight) for member in self.population]
        worst, totals = max(values), [0.0]
        for value in values:
            share = 1 / max(value, 1e-9) if self.params["roulette"] == "inverse" else worst - value
            totals.append(totals[-1] + share)
        if not totals[-1]:
            return self.population[self.random.below(len(values))]
        ball = self.random.uniform() * totals[-1]
        return next(m for m, total in zip(self.population, totals[1:], strict=True) if ball < total)

    def spea_child(self):
        everyone = self.population + self.archive
        if not self.latest:
            values = [solution.values for solution in everyone]
            self.fitness = strength_fitness(values[: self.size], values[self.size :])

        def parent():
            rivals = [self.random.below(len(everyone)) for _ in range(2)]
            return everyone[min(rivals, key=self.fitness.__getitem__)]

        return self.child(parent(), parent())

    def child(self, mother, father):
        random, order = self.random, mother.order
        if random.uniform() < self.params["crossover_rate"]:
            gaps = list(range(self.n + 1))
            cuts = sorted(gaps.pop(random.below(len(gaps))) for _ in range(2))
            order = crossed(order, father.order, *cuts)
        if random.uniform() < self.params["mutation_rate"] and self.moves:
            order = shifted(order, random.below(len(self.moves)))
        return self.examine(order)

    def pool_member(self):
        weight = self.weight()
        rivals = [self.random.below(self.size) for _ in range(self.params["tournament"])]
        return min((self.latest[i] for i in rivals), key=lambda s: weighted(s, weight)), weight

    def local_search(self, member, weight):
        moves, failures, distinct = self.moves, 0, self.params["neighbours"] == "distinct"
        while moves and failures < self.params["k"] and not (distinct and failures == len(moves)):
            if not self.left:
                raise Spent
            if distinct:
                drawn = failures + self.random.below(len(moves) - failures)
                moves[failures], moves[drawn] = moves[drawn], moves[failures]
            move = moves[failures] if distinct else self.random.below(len(moves))
            neighbour = self.examine(shifted(self.latest[member].order, move))
            if self.params["archived"] == "examined":
                self.remember([neighbour])
            failures += 1
            if weighted(neighbour, weight) < weighted(self.latest[member], weight):
                self.latest[member], failures = neighbour, 0

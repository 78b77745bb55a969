"""The flow shop's objectives, NEH and iterated greedy, with every order evaluated from scratch."""

import itertools
import math


def completions(times, order):
    free, ends = [0] * len(times[0]), []
    for job in order:
        end = 0
        for machine, time in enumerate(times[job]):
            free[machine] = end = max(end, free[machine]) + time
        ends.append(end)
    return ends


def objectives(times, due_dates, order):
    ends = completions(times, order)
    return ends[-1], max(0, *(end - due_dates[job] for job, end in zip(order, ends, strict=True)))


def best_insertion(times, order, job):
    """The least makespan, and the first place that gives it."""
    places = range(len(order) + 1)
    return min((completions(times, [*order[:p], job, *order[p:]])[-1], p) for p in places)


def insert_all(times, order, jobs):
    order = list(order)
    for job in jobs:
        order.insert(best_insertion(times, order, job)[1], job)
    return order


def longest_first(times):
    return sorted(range(len(times)), key=lambda job: -sum(times[job]))


def neh(times):
    return insert_all(times, [], longest_first(times))


def iterated_greedy(times, random, iterations, destroy=4, temperature=0.4, local_search=True):
    """The best order, and the number of places tried."""
    n, jobs = len(times), longest_first(times)
    tried = n * (n + 1) // 2

    def makespan(order):
        return completions(times, order)[-1]

    def descend(order):
        nonlocal tried
        improving = local_search
        while improving:
            improving = False
            random.shuffle(jobs)
            for job in jobs:
                moved = insert_all(times, [other for other in order if other != job], [job])
                tried += n
                if makespan(moved) < makespan(order):
                    order, improving = moved, True
        return order

    heat = temperature * sum(map(sum, times)) / (10 * n * len(times[0]))
    best = current = descend(neh(times))
    for _ in range(iterations):
        rest = list(current)
        removed = [rest.pop(random.below(len(rest))) for _ in range(min(destroy, n))]
        tried += sum(range(len(rest) + 1, n + 1))
        order = descend(insert_all(times, rest, removed))
        loss = makespan(order) - makespan(current)
        if loss <= 0 or 1 - random.uniform() < (math.exp(-loss / heat) if heat else 0):
            current = order
        best = min(best, current, key=makespan)
    return best, tried


def machine_ends(times, order):
    """When each machine has done the jobs of this order."""
    free = [0] * len(times[0])
    for job in order:
        end = 0
        for machine, time in enumerate(times[job]):
            free[machine] = end = max(end, free[machine]) + time
    return free


def insert_least_idle(times, order, job):
    """The order with the least makespan, and of those with the least delay of the next job."""

    def rank(place):
        before, following = order[:place], order[place : place + 1]
        delay = sum(machine_ends(times, [*before, job, *following])) - sum(
            machine_ends(times, before + following)
        )
        return completions(times, [*before, job, *order[place:]])[-1], delay

    place = min(range(len(order) + 1), key=rank)
    return [*order[:place], job, *order[place:]]


def best_of_breed(times, random, iterations, destroy=2, temperature=0.7):
    """The best order that the iterations reach from NEH's."""

    def makespan(order):
        return machine_ends(times, order)[-1]

    def descend(order, to_beat):
        turns, failures = list(order), 0
        random.shuffle(turns)
        for job in itertools.cycle(turns):
            order = insert_least_idle(times, [other for other in order if other != job], job)
            failures, to_beat = 0 if makespan(order) < to_beat else failures + 1, makespan(order)
            if failures == len(turns):
                break
        return order

    heat = temperature * sum(map(sum, times)) / (10 * len(times) * len(times[0]))
    best = current = neh(times)
    for _ in range(iterations):
        order = list(current)
        removed = [order.pop(random.below(len(order))) for _ in range(min(destroy, len(times)))]
        order = descend(order, math.inf)
        for job in removed:
            order = insert_least_idle(times, order, job)
        order = descend(order, makespan(order))
        loss = makespan(order) - makespan(current)
        if loss <= 0 or 1 - random.uniform() < (math.exp(-loss / heat) if heat else 0):
            current = order
        best = min(best, current, key=makespan)
    return best

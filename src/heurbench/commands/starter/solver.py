"""A small solver to edit. Try it alone: heurbench solve solver.py bundled/demo-cvrp-30"""

from heurbench import RoutingProblem, Run


def solve(problem: RoutingProblem, run: Run, *, choices: int = 3) -> None:
    """Build routes again and again, each step going to one of the nearest customers."""
    while not run.exhausted():  # each call counts one iteration
        routes = build(problem, run, choices)
        run.count(evaluations=1)
        run.report(routes)  # it is checked, and kept if it is the best so far


def build(problem: RoutingProblem, run: Run, choices: int) -> list[list[int]]:
    """Routes are lists of customers 1..n. The depot is 0, and is left out."""
    distances, service = problem.distances, problem.service_times
    waiting, routes = list(problem.customers), []
    while waiting:
        route, here, load, duration = [], 0, 0.0, 0.0
        while fitting := [
            c
            for c in waiting
            if load + problem.demands[c] <= problem.capacity
            and duration + distances[here, c] + service[c] + distances[c, 0] <= problem.max_duration
        ]:
            nearest = sorted(fitting, key=distances[here].__getitem__)[:choices]
            customer = nearest[run.rng.integers(len(nearest))]  # run.rng follows the seed
            load += problem.demands[customer]
            duration += distances[here, customer] + service[customer]
            waiting.remove(customer)
            route.append(here := customer)
        if not route:
            raise ValueError(f"customer {waiting[0]} fits in no route")
        routes.append(route)
    return routes

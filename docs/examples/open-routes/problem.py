"""Open routes: a vehicle ends at its last customer, who charges a fee for parking it."""

from types import SimpleNamespace

from heurbench import check_routes, read_vrplib
from heurbench.problems.formats.vrplib_routing import routing_problem


def read(path, distance=None):
    file = read_vrplib(path)
    cvrp = routing_problem(file, own=["PARKING_SECTION"], distance=distance)
    fees = file.table("PARKING_SECTION", columns=1).values[:, 0]
    return SimpleNamespace(cvrp=cvrp, fees=fees, n=cvrp.n)


def evaluate(problem, routes):
    closed = check_routes(problem.cvrp, routes)  # each customer once, within the capacity
    ends = [route[-1] for route in closed.solution]
    return closed.cost - problem.cvrp.distances[ends, 0].sum() + problem.fees[ends].sum()

"""A solver that uses the public API."""

from heurbench import check_routes, load_instance, solver


@solver(problems=("cvrp",))
def solve(problem, run):
    other = load_instance("instances/four-cvrp.vrp").problem
    run.counters["other"] = check_routes(other, [[1], [2], [3], [4]]).cost
    run.report([[c] for c in problem.customers])

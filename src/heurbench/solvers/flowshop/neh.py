"""The insertion heuristic of Nawaz, Enscore and Ham (1983)."""

from heurbench.problems.flowshop.problem import FlowShop
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.flowshop.greedy import insert_all, longest_first
from heurbench.solvers.flowshop.insertion import new_schedule


@solver(
    problems=("pfsp",), budgets=("iterations", "cpu_seconds", "wall_seconds", "stall", "target")
)
def solve(problem: FlowShop, run: Run) -> None:
    """NEH: insert the jobs, longest first, each where the makespan grows least.

    It builds one order whatever the seed and the budget. An evaluation is one place tried.
    """
    schedule = new_schedule(problem.times)
    insert_all(schedule, longest_first(problem.times))
    run.count(evaluations=problem.n * (problem.n + 1) // 2, iterations=1)
    run.report(schedule.order)

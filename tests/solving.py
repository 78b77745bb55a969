"""Runs a solver in this process, as the worker would."""

from heurbench.execution.compiling import compiling_off
from heurbench.runs.run import Run


def run_solver(solve, instance, budget, seed=1, **params):
    run = Run(instance, seed, budget)
    with compiling_off(run.clock):
        solve(instance.problem, run, **params)
    run.spent()
    run.clock.stop()
    return run

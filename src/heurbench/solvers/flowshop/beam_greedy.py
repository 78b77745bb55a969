"""Beam search and then iterated greedy, for the makespan flow shop."""

from typing import Annotated

from annotated_types import Ge, Le

from heurbench.kernels.random import new_state
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.runs.phase import Phase, cycles
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.flowshop.beam import widen
from heurbench.solvers.flowshop.best_of_breed import descend, iterate
from heurbench.solvers.flowshop.greedy import insert_all, longest_first, new_walk
from heurbench.solvers.flowshop.insertion import Integers, assign, new_schedule

FIRST_CYCLE = 100
"""The iterations of the first cycle, if the budget does not say how long the run is."""
MANY_MACHINES, FEW_JOBS = 20, 3
"""Iterated greedy beats the beams with more machines than this, and fewer jobs for each."""


@solver(
    problems=("pfsp",), budgets=("iterations", "cpu_seconds", "wall_seconds", "stall", "target")
)
def solve(
    problem: FlowShop,
    run: Run,
    *,
    beam_share: Annotated[float, Ge(0), Le(1)] | None = None,
    destroy: Annotated[int, Ge(1)] = 2,
    temperature: Annotated[float, Ge(0), Le(1e6)] = 0.7,
) -> None:
    """Iterative beam search, and then the best-of-breed iterated greedy from its result.

    An iteration is one removal and reinsertion, or n nodes of a beam. An evaluation is one place
    tried for one job.

    Args:
        beam_share: the share of the budget for beam search. By default it suits the shop's size.
        destroy: jobs removed in an iteration, or all if there are fewer.
        temperature: the constant temperature, in tenths of the mean processing time.
    """
    search = _Search(problem, run, destroy, temperature)
    suited = 0.1 if problem.m > MANY_MACHINES and problem.n < FEW_JOBS * problem.m else 0.9
    share = suited if beam_share is None else beam_share
    for phase in cycles(run, FIRST_CYCLE):
        widen(phase.share(share), problem.times, search.offer, search.best)
        search.iterate(phase)


class _Search:
    """The iterated greedy's current order, and the best makespan. It starts from NEH's order."""

    def __init__(self, problem: FlowShop, run: Run, destroy: int, temperature: float) -> None:
        n, jobs = problem.n, longest_first(problem.times)
        self.run, self.schedule = run, new_schedule(problem.times)
        self.best = self.makespan = insert_all(self.schedule, jobs)
        run.count(evaluations=n * (n + 1) // 2)
        run.report(self.schedule.order)
        start, random = self.schedule.order, new_state(run.rng)
        self.walk = new_walk(problem.times, start, jobs, random, destroy, temperature)

    def offer(self, order: Integers) -> int:
        """Improve an order by local search, and go on from it if it is the best."""
        assign(self.schedule, order)
        makespan, tried = descend(self.schedule, self.walk.random, self.walk.jobs, self.best)
        self.run.count(evaluations=tried)
        if makespan < self.best:
            self.best = self.makespan = makespan
            self.walk.current[:] = self.schedule.order
            self.run.report(self.walk.current)
        return self.best

    def iterate(self, phase: Phase) -> None:
        """Spend the rest of the phase on iterated greedy."""
        run = self.run
        while phase.has_budget() and not run.exhausted():
            stride = int(min(run.stride(), 1 + phase.remaining_iterations))
            self.makespan, iterations, evaluations = iterate(
                self.walk, self.schedule, self.makespan, self.best, stride
            )
            run.count(evaluations, iterations - 1)
            if self.makespan < self.best:
                self.best = self.makespan
                run.report(self.walk.current)

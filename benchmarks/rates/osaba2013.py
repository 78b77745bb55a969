"""Mutants and children a second: the solvers, and a twin that builds and evaluates each whole."""

import random
import time
from collections.abc import Callable
from functools import partial
from types import SimpleNamespace

from heurbench.problems import generate
from heurbench.problems.load import as_instance
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.solvers.osaba2013 import amcpa, plain_ga
from heurbench.solvers.osaba2013.context import HRX, HX, MOX, OBX, OX, OperatorChoices
from tests.naive.osaba2013 import Twin
from tests.solving import run_solver

Rate = Callable[[], tuple[int, float]]


def ours(solve: Callable[..., None], problem: RoutingProblem) -> tuple[int, float]:
    run = run_solver(solve, as_instance(problem), {"cpu_seconds": 1})
    return run.evaluations, run.clock.cpu()


def twin(
    problem: RoutingProblem, rates: tuple[float, float], crossovers: list[int]
) -> tuple[int, float]:
    rng = random.Random(1)
    draws = SimpleNamespace(below=rng.randrange, uniform=rng.random, bit=lambda: rng.getrandbits(1))
    plain = Twin(problem, OperatorChoices(), draws)
    members = [(plain.fitness(one), one) for one in (plain.random_solution() for _ in range(50))]
    evaluations, began = 0, time.process_time()
    while time.process_time() - began < 1:
        newcomers = plain.newcomers([one for _, one in members], *rates, rng.choice(crossovers))
        members += [(plain.fitness(one), one) for one in newcomers if one]
        members = plain.best_and_random(sorted(members), 50)
        evaluations += len(newcomers)
    return evaluations, time.process_time() - began


def amcpa_twin(problem: RoutingProblem, crossovers: list[int]) -> tuple[int, float]:
    """The twin at the mean crossover rate of the solver's own run, for the same mix of work."""
    run = run_solver(amcpa.solve, as_instance(problem), {"cpu_seconds": 1})
    return twin(problem, (1.0, run.evaluations / run.iterations / 50 - 1), crossovers)


def cases() -> list[tuple[str, Rate, Rate]]:
    found: list[tuple[str, Rate, Rate]] = []
    for problem, crossovers in (
        (generate.tsp(100), [OX, MOX, OBX]),
        (generate.cvrp(100, capacity=200), [HX, HRX]),
    ):
        found += [
            (
                f"amcpa ({problem.kind})",
                partial(ours, amcpa.solve, problem),
                partial(amcpa_twin, problem, crossovers),
            ),
            (
                f"plain_ga ({problem.kind})",
                partial(ours, plain_ga.solve, problem),
                partial(twin, problem, (0.05, 0.95), crossovers[:1]),
            ),
        ]
    return found

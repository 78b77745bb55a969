"""Evaluations a CPU second of `spea` (k = 2) beside pymoo's SPEA2, on the 40 x 20 flow shop.

    python benchmarks/against_pymoo.py [ROUNDS]

pymoo has a population of 20, its own permutation operators, and a NumPy evaluation of the whole
population. It does not eliminate duplicates, which would slow it. The two take turns, and the
median round counts. Exits 1 below the ratio that the project promises.
"""

import statistics
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize

from heurbench.problems.instance import Instance
from heurbench.problems.load import load_instance
from heurbench.runs.run import Run
from heurbench.solvers.ishibuchi2002 import spea

INSTANCE = Path(__file__).parents[1] / "instances" / "bundled" / "flow-40x20.txt"
PROMISED = 200


class NumpyFlowShop(Problem):
    """A machine at a time, for all jobs of all orders at once, by a running maximum."""

    def __init__(self, instance: Instance) -> None:
        self.shop = instance.problem
        super().__init__(n_var=self.shop.n, n_obj=2, xl=0, xu=self.shop.n - 1, vtype=int)

    def _evaluate(self, orders: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        ends = np.zeros(orders.shape, np.int64)
        for times in self.shop.times.T[:, orders]:
            totals = times.cumsum(axis=1)
            ends = totals + np.maximum.accumulate(ends - totals + times, axis=1)
        tardiness = np.maximum(0, (ends - self.shop.due_dates[orders]).max(axis=1))
        out["F"] = np.column_stack([ends[:, -1], tardiness]).astype(float)


def pymoo_rate(instance: Instance, seed: int, evaluations: int) -> float:
    algorithm = SPEA2(
        pop_size=20,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(prob=0.9),
        mutation=InversionMutation(prob=0.3),
        eliminate_duplicates=False,
    )
    began = time.process_time()
    with np.errstate(all="ignore"):  # it divides by the front's extent, which may be 0
        result = minimize(NumpyFlowShop(instance), algorithm, ("n_eval", evaluations), seed=seed)
    seconds = time.process_time() - began
    if instance.check(result.X[0]).objectives != tuple(result.F[0]):
        raise AssertionError("the NumPy evaluation disagrees with the checker")
    return float(result.algorithm.evaluator.n_eval / seconds)


def our_rate(instance: Instance, seed: int, runs: int) -> float:
    """Whole runs of the paper's length, with their set-up."""
    evaluations, seconds = 0, 0.0
    for number in range(runs):
        run = Run(instance, seed * runs + number, {"evaluations": 60_000})
        spea.solve(instance.problem, run, k=2)
        evaluations, seconds = evaluations + run.evaluations, seconds + run.clock.cpu()
    return evaluations / seconds


def main(rounds: int = 5) -> int:
    instance = load_instance(INSTANCE)
    our_rate(instance, 0, 1)  # compile
    pymoo_rate(instance, 0, 100)  # import
    rates = [
        (our_rate(instance, seed, 20), pymoo_rate(instance, seed, 6000))
        for seed in range(1, rounds + 1)
    ]
    ours, theirs = (statistics.median(column) for column in zip(*rates, strict=True))
    print(f"heurbench spea  {ours:12,.0f} evaluations a second")
    print(f"pymoo SPEA2     {theirs:12,.0f} evaluations a second")
    print(f"ratio           {ours / theirs:12,.0f} (promised: {PROMISED})")
    return int(ours / theirs < PROMISED)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))

"""The permutation flow shop as two kinds: with the makespan alone, or with due dates too."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from heurbench.common.errors import InputError
from heurbench.problems.digest import digest
from heurbench.problems.drawing import COLOURS, draw_gantt
from heurbench.problems.flowshop.check import FlowShopChecker
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.problems.formats.array_fields import Arrays
from heurbench.problems.formats.array_shops import shop_of
from heurbench.problems.formats.shops import flow_shop_text, parse_flow_shop, recognise_flow_shop
from heurbench.problems.instance import Instance, Kind, Options, Problem, Recognised

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class PermutationFlowShop(Kind):
    """The kinds `pfsp` and `pfsp-due-dates`. A solution is one order of the jobs."""

    family = "flowshop"
    objectives = ("makespan", "makespan-tardiness")

    def recognise(self, head: str) -> Recognised:
        return recognise_flow_shop(head)

    def read(self, text: str, path: Path, name: str, options: Options) -> Instance:
        return self.under_options(parse_flow_shop(text, path, name), options, path)

    def of_arrays(self, name: str, given: Arrays, capacity: float | None) -> Problem:
        return shop_of(name, given)

    def under_options(self, problem: FlowShop, options: Options, path: Path) -> Instance:
        if options.objective == "makespan-tardiness" and problem.due_dates is None:
            cause = "the objective makespan-tardiness needs due dates, and it has none"
            raise InputError(cause, path)
        only_makespan = options.objective == "makespan"
        return self.instance(replace(problem, due_dates=None) if only_makespan else problem)

    def instance(self, problem: FlowShop) -> Instance:
        problem.make_read_only()
        names = ("makespan",) if problem.due_dates is None else ("makespan", "tardiness")
        return Instance(
            problem.name,
            problem,
            FlowShopChecker(problem),
            next(kind for kind in FLOW_SHOP_KINDS if kind.name == problem.kind),
            digest(problem),
            problem.n,
            problem.m,
            objective="-".join(names),
            objectives=names,
        )

    def instance_text(self, problem: FlowShop) -> str:
        return flow_shop_text(problem)

    def solution_from_lists(
        self, instance: Instance, lists: list[list[int]], labelled: bool
    ) -> Any:
        """One order of the jobs, which a file may count from 1 and wrap over several lines."""
        if labelled and len(lists) > 1:
            return lists  # several routes, which the checker refuses
        jobs = [job for one in lists for job in one]
        from_one = sorted(jobs) == list(range(1, instance.problem.n + 1))
        return [[job - from_one for job in jobs]]

    def solution_lines(self, lists: list[list[int]]) -> list[str]:
        return [" ".join(map(str, order)) for order in lists]

    def draw(self, axes: "Axes", instance: Instance, lists: list[list[int]]) -> None:
        """Draw a Gantt chart, whose machines count from 1."""
        times = instance.problem.times[lists[0]]
        ends = np.zeros((len(times) + 1, times.shape[1] + 1))  # row and column 0 hold the time 0
        for (place, machine), time in np.ndenumerate(times):
            start = max(ends[place + 1, machine], ends[place, machine + 1])
            ends[place + 1, machine + 1] = start + time
        ends = ends[1:, 1:]
        draw_gantt(axes, ends - times, ends, np.indices(times.shape)[1] + 1, COLOURS)


FLOW_SHOP_KINDS = (PermutationFlowShop("pfsp"), PermutationFlowShop("pfsp-due-dates"))

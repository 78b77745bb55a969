"""The permutation flow shop as kinds: with the makespan alone, or with due dates too."""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heurbench.common.errors import InputError
from heurbench.problems.digest import digest
from heurbench.problems.flowshop.check import FlowShopChecker
from heurbench.problems.flowshop.formats import ORLIBRARYS_HEADING, flowshop_text, read_flowshop
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.problems.instance import Instance, Options
from heurbench.problems.kind import Kind, Recognised

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TAILLARDS_HEADING = re.compile(r"^[^\S\n]*number\s+of\s+jobs", re.I | re.M)
_STARTS_WITH_NUMBERS = re.compile(r"(\s*#.*\n)*+\s*\d[\d.eE+ \t]*(\n|$)")
_CSV_ROW = re.compile(r"^[^#\n]*[,;]", re.M)


class PermutationFlowShop(Kind):
    objectives = ("makespan", "makespan-tardiness")

    def recognise(self, head: str) -> Recognised:
        if _TAILLARDS_HEADING.search(head) or ORLIBRARYS_HEADING.search(head):
            return Recognised.BY_KEYWORD
        only_numbers = _STARTS_WITH_NUMBERS.match(head) and not _CSV_ROW.search(head)
        return Recognised.BY_SHAPE if only_numbers else Recognised.NO

    def read(self, text: str, path: Path, name: str, options: Options) -> Instance:
        problem = read_flowshop(text, path, name)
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
            next(kind for kind in KINDS if kind.name == problem.kind),
            digest(problem),
            problem.n,
            problem.m,
            objective="-".join(names),
            objectives=names,
        )

    def instance_text(self, problem: FlowShop) -> str:
        return flowshop_text(problem)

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
        from heurbench.problems.flowshop.drawing import draw_gantt  # Matplotlib is slow to import

        draw_gantt(axes, instance.problem, lists[0])


KINDS = (PermutationFlowShop("pfsp"), PermutationFlowShop("pfsp-due-dates"))

"""The job shop as a kind of problem, with its own solution files.

Those have a `Machine k:` line for each machine, or are JSON. Their jobs may count from 0 or from 1.
"""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from heurbench.common.errors import Infeasible, InputError
from heurbench.common.text import numbered_lines, whole
from heurbench.problems.checking import integers, is_nested
from heurbench.problems.digest import digest
from heurbench.problems.drawing import COLOURS, draw_gantt
from heurbench.problems.formats.array_fields import Arrays
from heurbench.problems.formats.array_shops import shop_of
from heurbench.problems.formats.shops import is_job_shop, job_shop_text, parse_job_shop
from heurbench.problems.instance import Instance, Kind, Options, Problem, Recognised
from heurbench.problems.jobshop.check import JobShopChecker, check_schedule
from heurbench.problems.jobshop.problem import JobShop

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MACHINE = re.compile(r"(?:machine|m)\s*#?\s*(\d{1,9})\s*:(.*)", re.I)
_COST = re.compile(r"(cost|makespan)\b", re.I)
_WORD = re.compile(r"[^\s,;\[\]()]+")
_TINTS = (0.0, 0.45, 0.7)
"""The shares of white by which further jobs get further colours."""


class JobShopKind(Kind):
    """The kind `jobshop`. A solution has a list of jobs for each machine."""

    family = "jobshop"
    objectives = ("makespan",)

    def recognise(self, head: str) -> Recognised:
        """Its files may have a flow shop's keywords, so it precedes that kind in the registry."""
        return Recognised.BY_KEYWORD if is_job_shop(head) else Recognised.NO

    def read(self, text: str, path: Path, name: str, options: Options) -> Instance:
        return self.under_options(parse_job_shop(text, path, name), options, path)

    def of_arrays(self, name: str, given: Arrays, capacity: float | None) -> Problem:
        return shop_of(name, given)

    def under_options(self, problem: JobShop, options: Options, path: Path) -> Instance:
        if options.objective == "makespan-tardiness":
            cause = "the objective makespan-tardiness needs due dates, and a job shop has none"
            raise InputError(cause, path)
        return self.instance(problem)

    def instance(self, problem: JobShop) -> Instance:
        problem.make_read_only()
        return Instance(
            problem.name,
            problem,
            JobShopChecker(problem),
            self,
            digest(problem),
            problem.n,
            problem.m,
            objective="makespan",
            objectives=("makespan",),
        )

    def instance_text(self, problem: JobShop) -> str:
        return job_shop_text(problem)

    def solution_from_text(self, instance: Instance, text: str) -> Any:
        return _parse_orders(instance.problem, text)

    def solution_from_lists(
        self, instance: Instance, lists: list[list[int]], labelled: bool
    ) -> Any:
        return _from_zero(instance.problem, lists)

    def solution_lines(self, lists: list[list[int]]) -> list[str]:
        return [f"Machine {k}: {' '.join(map(str, jobs))}" for k, jobs in enumerate(lists)]

    def draw(self, axes: "Axes", instance: Instance, lists: list[list[int]]) -> None:
        """Draw a Gantt chart, in which the operations of a job have one colour."""
        from matplotlib.colors import to_rgb  # slow to import

        problem: JobShop = instance.problem
        starts = np.array(check_schedule(problem, lists).starts)
        palette = [tint + (1 - tint) * np.array(to_rgb(one)) for tint in _TINTS for one in COLOURS]
        draw_gantt(axes, starts, starts + problem.times, problem.machines, palette)


JOB_SHOP = JobShopKind("jobshop")


def _parse_orders(problem: JobShop, text: str) -> list[list[int]] | None:
    """The last solution in a text, or None if the text has neither of these layouts."""
    if text.lstrip().startswith("{"):
        return _from_json(problem, text)
    orders: dict[int, list[int]] = {}
    has_ended = False
    for line, row in numbered_lines(text):
        if found := _MACHINE.match(row):
            if has_ended:
                orders, has_ended = {}, False
            if (machine := int(found[1])) in orders:
                raise InputError(f"machine {machine} has a second line", line=line)
            orders[machine] = [whole(word, "", line, "a job") for word in _WORD.findall(found[2])]
        elif _COST.match(row):
            has_ended = True
    if not orders:
        return None
    first = int(0 not in orders and problem.m in orders)
    machines = range(first, first + problem.m)
    if extra := orders.keys() - machines:
        raise Infeasible(f"there is no machine {min(extra)}: they are {first} to {machines[-1]}")
    if missing := machines - orders.keys():
        raise Infeasible(f"machine {min(missing)} has no line")
    return _from_zero(problem, [orders[machine] for machine in machines])


def _from_zero(problem: JobShop, orders: list[list[int]]) -> list[list[int]]:
    """The orders with jobs that count from 0, which a file may count from 1."""
    jobs = {job for order in orders for job in order}
    first = int(0 not in jobs and problem.n in jobs)
    return [[job - first for job in order] for order in orders]


def _from_json(problem: JobShop, text: str) -> list[list[int]]:
    """Its `solution` lists each machine's jobs, or its operations as `job * machines + step`."""
    try:
        solution = json.loads(text, parse_float=_whole_if_possible).get("solution")
    except (ValueError, RecursionError) as error:
        cause = f"this is not valid JSON: {getattr(error, 'msg', error)}"
        raise InputError(cause, line=getattr(error, "lineno", 1)) from None
    if not isinstance(solution, list) or not is_nested(solution):
        raise InputError('expected the key "solution", with a list for each machine', line=1)
    lists = [integers(items) for items in solution]
    numbers = {number for items in lists for number in items}
    if len(numbers) <= problem.n or max(numbers) <= problem.n < problem.times.size - 1:
        return _from_zero(problem, lists)
    machine_of = dict(enumerate(problem.machines.ravel().tolist()))
    for machine, operations in enumerate(lists):
        for operation in operations:
            if machine_of.get(operation) != machine:
                raise Infeasible(f"operation {operation} is not one of machine {machine}")
    return [[operation // problem.m for operation in operations] for operations in lists]


def _whole_if_possible(word: str) -> float:
    """A whole number may be written 3.0, as in the other files."""
    return int(value) if (value := float(word)).is_integer() else value

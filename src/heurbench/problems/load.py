"""From a file, or a problem in memory, to an instance with its checker."""

import re
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

from heurbench.common.errors import InputError
from heurbench.common.text import read_text
from heurbench.problems import conventions
from heurbench.problems.digest import digest
from heurbench.problems.flowshop.check import FlowShopChecker
from heurbench.problems.flowshop.formats import read_flowshop
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.problems.instance import Instance, Options
from heurbench.problems.routing.check import RoutingChecker
from heurbench.problems.routing.formats.customers import customer_nodes
from heurbench.problems.routing.formats.nodes import Nodes
from heurbench.problems.routing.formats.solomon import solomon_nodes
from heurbench.problems.routing.formats.vrplib_routing import vrplib_nodes
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.problems.vrplib import parse_vrplib

AS_IN_FILE = Options()

# How each format shows in a file's first lines, in the order in which they are tried.
_SIGNS = {
    "solution": r"^[^\S\n]*(route\s*#?\s*\d+\s*:|type\s*:\s*tour\b)",
    "vrplib": r"^[^\S\n]*(dimension[\s:=]+\S|edge_weight_type\b|node_coord_section\b)",
    "solomon": r"^[^\S\n]*(vehicles?|number\s+capacity)[^\S\n]*:?$|^[^\S\n]*vehicle\s+number\s",
    "flowshop": r"^[^\S\n]*number\s+of\s+jobs",
}
_NUMBERS_ONLY = re.compile(r"(\s*#.*\n)*+\s*\d[\d.eE+ \t]*(\n|$)")


def load_instance(
    path: Path | str, options: Options = AS_IN_FILE, name: str | None = None
) -> Instance:
    """Read a file of any known format, which its content shows. Raises InputError."""
    path = Path(path)
    name = name or bare_name(path)
    conventions.validate(options, path)
    text = read_text(path)
    layout = _layout(text, path)
    if layout == "flowshop":
        return as_instance(
            conventions.flowshop_under(options, read_flowshop(text, path, name), path)
        )
    nodes = _nodes(layout, text, path, options.capacity)
    problem = conventions.routing_under(options, nodes.problem(name), path)
    return replace(as_instance(problem), depot=nodes.depot)


def as_instance(problem: RoutingProblem | FlowShop) -> Instance:
    """The problem with its checker. Its arrays become read-only."""
    for field in fields(problem):
        if isinstance(array := getattr(problem, field.name), np.ndarray):
            array.flags.writeable = False
    if isinstance(problem, FlowShop):
        names = ("makespan",) if problem.due_dates is None else ("makespan", "tardiness")
        check = FlowShopChecker(problem)
        return Instance(
            problem.name,
            problem,
            check,
            problem.kind,
            digest(problem),
            problem.n,
            problem.m,
            objective="-".join(names),
            objectives=names,
        )
    return Instance(
        problem.name,
        problem,
        RoutingChecker(problem),
        problem.kind,
        digest(problem),
        problem.n,
        distance=problem.distance,
        objective=problem.objective,
        vehicles=problem.vehicles,
    )


def bare_name(path: Path) -> str:
    """The file's name without its extension. The .50 of eil22.50 is not one."""
    return path.stem if path.suffix[1:2].isalpha() else path.name


def _layout(text: str, path: Path) -> str:
    head = text.lstrip()[:20_000]
    if not head:
        raise InputError("the file is empty", path, 1)
    for layout, sign in _SIGNS.items():
        if re.search(sign, head, re.IGNORECASE | re.MULTILINE):
            if layout == "solution":
                raise InputError("this is a solution, not an instance", path, 1)
            return layout
    if _NUMBERS_ONLY.match(head) and not re.search(r"^[^#\n]*[,;]", head, re.MULTILINE):
        return "flowshop"
    return "vrplib" if re.match(r"name\s*:[^,;]*$", head[:200], re.I | re.M) else "csv"


def _nodes(layout: str, text: str, path: Path, capacity: float | None) -> Nodes:
    if layout == "vrplib":
        return vrplib_nodes(parse_vrplib(text, path), capacity)
    return (solomon_nodes if layout == "solomon" else customer_nodes)(text, path, capacity)

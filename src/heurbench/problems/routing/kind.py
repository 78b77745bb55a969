"""The kinds `tsp`, `cvrp`, `vrpb` and `vrptw`.

They share their formats, so any of them can read a file, and the data in it then decide the kind.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from numpy.typing import NDArray

from heurbench.common.errors import Infeasible, InputError
from heurbench.problems.checking import require_each_once
from heurbench.problems.digest import digest
from heurbench.problems.drawing import draw_walks
from heurbench.problems.formats.array_fields import Arrays
from heurbench.problems.formats.array_nodes import routing_problem_of
from heurbench.problems.formats.cordeau import SEVERAL_DEPOTS, cordeau_nodes, cordeaus_type
from heurbench.problems.formats.customers import customer_nodes
from heurbench.problems.formats.orlibrary import is_orlibrary, orlibrary_nodes
from heurbench.problems.formats.solomon import solomon_nodes, solomon_text
from heurbench.problems.formats.vrplib import parse_vrplib
from heurbench.problems.formats.vrplib_nodes import refuse_other_type, vrplib_nodes
from heurbench.problems.formats.vrplib_writing import vrplib_text
from heurbench.problems.instance import DISTANCES, Instance, Kind, Options, Recognised, head_of
from heurbench.problems.routing.check import RoutingChecker
from heurbench.problems.routing.conventions import under_conventions, under_distance
from heurbench.problems.routing.distances import Places
from heurbench.problems.routing.impossible import why_impossible
from heurbench.problems.routing.problem import RoutingProblem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_VRPLIB = re.compile(
    r"^[^\S\n]*(dimension[\s:=]+\S|edge_weight_type\b|node_coord_section\b)", re.I | re.M
)
_SOLOMON = re.compile(
    r"^[^\S\n]*(vehicles?|number\s+capacity)[^\S\n]*:?$|^[^\S\n]*vehicle\s+number\s", re.I | re.M
)
_STARTS_WITH_A_NAME = re.compile(r"name\s*:[^,;]*$", re.I | re.M)


class Routing(Kind):
    """Reads VRPLIB, TSPLIB, CSV, and the layouts of Solomon, OR-Library and Cordeau."""

    family = "routing"
    objectives: ClassVar[tuple[str, ...]] = ("distance", "vehicles-then-distance")
    has_routes = has_fleet = True

    def recognise(self, head: str) -> Recognised:
        if _VRPLIB.search(head) or _SOLOMON.search(head):
            return Recognised.BY_KEYWORD
        if is_orlibrary(head) or cordeaus_type(head) not in (None, *SEVERAL_DEPOTS):
            return Recognised.BY_SHAPE
        return Recognised.IF_NO_OTHER

    def read(self, text: str, path: Path, name: str, options: Options) -> Instance:
        head = head_of(text)
        is_solomon = bool(_SOLOMON.search(head))
        if _VRPLIB.search(head) or (_STARTS_WITH_A_NAME.match(head[:200]) and not is_solomon):
            refuse_other_type(text, path)
            nodes = vrplib_nodes(parse_vrplib(text, path), options.capacity)
        elif not is_solomon and is_orlibrary(head):
            nodes = orlibrary_nodes(text, path, options.capacity)
        elif not is_solomon and cordeaus_type(head) is not None:
            nodes, _ = cordeau_nodes(text, path, options.capacity)
        else:
            nodes = (solomon_nodes if is_solomon else customer_nodes)(text, path, options.capacity)
        problem = under_conventions(options, nodes.problem(name), path)
        return replace(self.instance(problem), depot=nodes.depot)

    def of_arrays(self, name: str, given: Arrays, capacity: float | None) -> RoutingProblem:
        return routing_problem_of(name, given, capacity)

    def under_options(self, problem: RoutingProblem, options: Options, path: Path) -> Instance:
        """The instance that a study's options make of a problem that came from arrays."""
        return self.instance(under_conventions(options, problem, path))

    def instance(self, problem: RoutingProblem) -> Instance:
        problem.make_read_only()
        return Instance(
            problem.name,
            problem,
            RoutingChecker(problem),
            next(kind for kind in ROUTING_KINDS if kind.name == problem.kind),
            digest(problem),
            problem.n,
            distance=problem.distance,
            objective=problem.objective,
            vehicles=problem.vehicles,
        )

    def instance_text(self, problem: Any) -> str:
        """In Solomon's layout if that can hold the problem, and otherwise as VRPLIB."""
        is_plain = problem.distance in ("exact", "trunc1") and problem.max_duration == math.inf
        fits_solomon = problem.kind == "vrptw" and problem.matrix is None and is_plain
        return solomon_text(problem) if fits_solomon else vrplib_text(problem)

    def why_impossible(self, instance: Instance) -> str | None:
        return why_impossible(instance.problem)

    def under_other_distances(self, instance: Instance) -> dict[str, Instance]:
        others = {}
        for distance in DISTANCES:
            with suppress(InputError):  # GEO and ATT have one form only
                problem = under_distance(distance, instance.problem, Path())
                if problem.distance != instance.distance:
                    others[distance] = self.instance(problem)
        return others

    def in_other_layouts(self, instance: Instance) -> Iterator[Instance]:
        """A format may round or not, and may have no place for the limit on the fleet.

        Solomon's and Homberger's files allow one vehicle for every four customers. With backhauls
        the fleet is no limit, but part of the problem.
        """
        problem = instance.problem
        usual = {"cvrp": None, "vrptw": problem.n // 4}.get(self.name, problem.vehicles)
        if problem.matrix is None and problem.distance in DISTANCES:
            for distance in ("round", "exact"):
                yield self.instance(replace(problem, distance=distance, vehicles=usual))

    def other_units(self, instance: Instance) -> tuple[int, ...]:
        """Programs that truncate to one decimal compute in tenths."""
        return (10,) if instance.distance == "trunc1" else ()

    def solution_from_lists(
        self, instance: Instance, lists: list[list[int]], labelled: bool
    ) -> Any:
        """A route may be written with the depot at both ends."""
        return [r[1:-1] if len(r) > 1 and r[0] == r[-1] == 0 else r for r in lists]

    def solution_from_tour(self, instance: Instance, nodes: list[int]) -> Any:
        """Split a cycle through the file's nodes into routes, at each visit to the depot.

        As in LKH, numbers past the last node stand for the depot.
        """
        size, first = len(instance.problem.demands), int(0 not in nodes)
        if nodes[-1:] == [-1] or (len(nodes) > 1 and nodes[0] == nodes[-1]):
            nodes = nodes[:-1]
        if not self.has_fleet:
            require_each_once(nodes, range(first, first + size), "city")
        places = [node - first for node in nodes]
        ours = [
            0 if k == instance.depot or k >= size else k + (0 <= k < instance.depot) for k in places
        ]
        if 0 not in ours:
            raise Infeasible("the tour does not visit the depot")
        start = ours.index(0)
        routes: list[list[int]] = []
        for node in ours[start:] + ours[:start]:
            if node:
                routes[-1].append(node)
            else:
                routes.append([])
        return routes

    def can_draw(self, instance: Instance | None = None) -> bool:
        return not instance or instance.problem.coordinates is not None

    def draw(self, axes: "Axes", instance: Instance, lists: list[list[int]]) -> None:
        depots = [] if self.name == "tsp" else [0]
        draw_walks(axes, points_of(instance.problem), [[0, *route, 0] for route in lists], depots)


class TravellingSalesman(Routing):
    """One route, which files usually give as a whole tour in their own numbering."""

    has_fleet = False

    def solution_from_lists(
        self, instance: Instance, lists: list[list[int]], labelled: bool
    ) -> Any:
        cities = [city for one in lists for city in one]
        is_whole_tour = len(lists) == 1 and len(set(cities)) == instance.n
        return self.solution_from_tour(instance, cities) if is_whole_tour or not labelled else lists


ROUTING_KINDS = (TravellingSalesman("tsp"), Routing("cvrp"), Routing("vrpb"), Routing("vrptw"))


def points_of(problem: Places) -> NDArray[Any]:
    """Each node's place in a drawing, across and up. Under GEO, a file has the latitude first."""
    assert problem.coordinates is not None
    points = problem.coordinates[:, :2]
    return points[:, ::-1] if problem.distance == "GEO" else points

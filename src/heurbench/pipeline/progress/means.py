"""Each algorithm's mean RPD so far. Once all runs are done, it is the one in the report.

It is a mean over instances of each one's mean, and only over the instances on which all algorithms
have finished a run. Otherwise one that had met only the easy ones would seem to lead.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from statistics import fmean
from typing import Literal

from heurbench.analysis.reference import Reference, reference_of, rpd
from heurbench.common.statuses import BOUND_ONLY
from heurbench.study.cells import Cell
from heurbench.study.outline import InstanceOutline
from heurbench.study.read import Study

RankedBy = Literal["rpd", "vehicles", "fronts", "target"]
"""What algorithms are compared by. For fronts and targets, only their runs are counted here."""


@dataclass(slots=True)
class RunCount:
    """A number of runs. Those that are `done` include the faulty ones."""

    name: str = ""
    total: int = 0
    done: int = 0
    faulty: int = 0
    bound_only: int = 0

    def count(self, status: str) -> None:
        self.done += 1
        if status == BOUND_ONLY:
            self.bound_only += 1
        elif status != "ok":
            self.faulty += 1


@dataclass(slots=True, kw_only=True)
class CellSums(RunCount):
    """The sums over one cell's finished runs. Its `name` is the algorithm's in the ranking."""

    instance: int
    """An index into `Means.instances`."""
    ranking: tuple[str, RankedBy] | None
    """Its ranking's title and measure. A tuning's defaults have none, but can set a reference."""
    solved: int = 0
    """The runs that have a cost. The following fields are of these."""
    cost: float = 0.0
    fleet: int = 0
    best: tuple[float, float] = (math.inf, math.inf)
    """The least fleet and signed cost."""

    def rpd(self, reference: Reference) -> float:
        """NaN unless every run has the reference's fleet, as distances are otherwise unlike."""
        if not self.best[0] == self.fleet / self.solved == reference.fleet:
            return math.nan
        return float(rpd(self.cost / self.solved, reference.value, reference.sign))


@dataclass(slots=True)
class AlgorithmMean(RunCount):
    """An algorithm's runs in one ranking, and its means over the instances that all share."""

    averaged: int = 0
    """How many runs the means are of."""
    covered: int = 0
    """How many of the shared instances it has solved, and so its means cover."""
    rpd: float | None = None
    extra_vehicles: float | None = None


@dataclass
class RankingSoFar:
    """The algorithms of one study under one budget, on instances of one sort, the best first."""

    title: str
    measure: RankedBy
    instances: int
    shared: int
    """The instances that have a reference, and a finished run of each algorithm that has any."""
    own_best: int
    """Those of the shared ones whose reference is the study's best, for want of a known value."""
    algorithms: list[AlgorithmMean]


@dataclass
class Means:
    """The sums of all cells of some studies. An instance is listed once for each of its studies."""

    instances: list[InstanceOutline] = field(default_factory=list)
    cells: list[CellSums] = field(default_factory=list)

    def add_study(
        self, study: Study, defaults: list[Cell], is_one_of_several: bool
    ) -> dict[Cell, int]:
        """Add a study's cells and those of its tunings' `defaults`, and return each one's index."""
        instances = enumerate(study.outline.instances, len(self.instances))
        places = {one.name: place for place, one in instances}
        self.instances += study.outline.instances
        budgets = {cell.budget for cell in study.cells}
        process_counts = defaultdict(set)
        for cell in study.cells:
            process_counts[cell.algorithm].add(cell.processes)
        indices = {}
        for cell in dict.fromkeys([*study.cells, *defaults]):
            title = [study.name] if is_one_of_several else []
            if len(budgets) > 1:
                title.append(f"budget {cell.budget}")
            name, place = cell.algorithm, places[cell.instance.name]
            if len(process_counts[name]) > 1:
                name += f" ({cell.processes} process{'es' if cell.processes > 1 else ''})"
            measure = _measure(cell, self.instances[place])
            ranking = (", ".join(title), measure) if cell in study.cells else None
            indices[cell] = len(self.cells)
            self.cells.append(CellSums(name, instance=place, ranking=ranking))
        return indices

    def add_run(self, cell: int, status: str, cost: float | None, vehicles: int | None) -> None:
        sums = self.cells[cell]
        sums.count(status)
        if status == "ok" and cost is not None:
            instance = self.instances[sums.instance]
            fleet = (vehicles or 0) if instance.vehicles_first else 0
            sums.solved += 1
            sums.cost += cost
            sums.fleet += fleet
            sums.best = min(sums.best, (fleet, -cost if instance.maximise else cost))

    def rankings(self) -> list[RankingSoFar]:
        grouped: dict[tuple[str, RankedBy], dict[str, list[CellSums]]] = defaultdict(dict)
        for sums in self.cells:
            if sums.ranking:
                grouped[sums.ranking].setdefault(sums.name, []).append(sums)
        references = self._references()
        return [_ranking(*key, algorithms, references) for key, algorithms in grouped.items()]

    def _references(self) -> list[Reference]:
        """Each instance's best-known result, or else the best of its runs so far."""
        best = {}
        for sums in sorted(self.cells, key=lambda one: one.best, reverse=True):
            if sums.solved:
                fleet, cost = sums.best
                is_maximised = self.instances[sums.instance].maximise
                best[sums.instance] = (fleet, -cost if is_maximised else cost)
        return [reference_of(one, best.get(place)) for place, one in enumerate(self.instances)]


def _measure(cell: Cell, instance: InstanceOutline) -> RankedBy:
    if len(instance.objectives) > 1:
        return "fronts"
    if "target" in cell.limits:  # a run stops there, so its cost says nothing
        return "target"
    return "vehicles" if instance.vehicles_first else "rpd"


def _ranking(
    title: str,
    measure: RankedBy,
    algorithms: dict[str, list[CellSums]],
    references: list[Reference],
) -> RankingSoFar:
    instances = {one.instance for cells in algorithms.values() for one in cells}
    reached = ({one.instance for one in cells if one.done} for cells in algorithms.values())
    begun = [some for some in reached if some]
    common = set.intersection(*begun) if begun else set()
    shared = {place: references[place] for place in common if _has_mean(measure, references[place])}
    means = [_mean(name, cells, shared) for name, cells in algorithms.items()]
    return RankingSoFar(
        title=title,
        measure=measure,
        instances=len(instances),
        shared=len(shared),
        own_best=sum(one.own for one in shared.values()),
        algorithms=sorted((one for one in means if one.total), key=_as_in_the_report),
    )


def _has_mean(measure: RankedBy, reference: Reference) -> bool:
    """Whether an instance with this reference can enter a mean. There is no RPD against 0."""
    if math.isnan(reference.fleet):
        return False
    return measure == "vehicles" or (measure == "rpd" and reference.value != 0)


def _as_in_the_report(one: AlgorithmMean) -> tuple[float, ...]:
    """Runs without a solution decide first, then vehicles, and then the RPD."""
    faults = (one.faulty + one.bound_only) / (one.done or 1)
    return not one.averaged, faults, one.extra_vehicles or 0, one.rpd is None, one.rpd or 0


def _mean(name: str, cells: list[CellSums], references: dict[int, Reference]) -> AlgorithmMean:
    mean = AlgorithmMean(
        name=name,
        total=sum(one.total for one in cells),
        done=sum(one.done for one in cells),
        faulty=sum(one.faulty for one in cells),
        bound_only=sum(one.bound_only for one in cells),
    )
    solved = [one for one in cells if one.solved and one.instance in references]
    if solved:
        gap = fmean(one.rpd(references[one.instance]) for one in solved)
        mean.averaged, mean.covered = sum(one.solved for one in solved), len(solved)
        mean.rpd = None if math.isnan(gap) else gap
        extra = (one.fleet / one.solved - references[one.instance].fleet for one in solved)
        mean.extra_vehicles = fmean(extra)
    return mean

"""A study in its full or its quick form, checked as far as can be without reading instances."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import Any

from heurbench.common.mistakes import Mistake, under, unknown
from heurbench.common.patterns import matches
from heurbench.study.algorithms import CheckedAlgorithm, FindSolver
from heurbench.study.imported import ImportedAlgorithm
from heurbench.study.instances import LocatedInstance, full_name, locate_instances, named_by
from heurbench.study.keys import validated
from heurbench.study.model import MAX_RUNS, SENSES, Budget, StudyFile
from heurbench.study.outline import AlgorithmOutline, DecidingKeys, Whole
from heurbench.study.presentation.keys import Presentation
from heurbench.study.problem_code import without_reports
from heurbench.study.request import RaceRequest, Request
from heurbench.study.variants import label_of, spelled


def quick_data(data: dict[str, Any], file: StudyFile) -> dict[str, Any]:
    return {key.lower(): value for key, value in (*data.items(), *file.quick.items())}


def deciding_keys(file: StudyFile) -> DecidingKeys:
    """What an edit must touch to change a study's runs: not its guards, nor how runs are shown."""
    guards = {"timeout", "memory_mb", "expected_seconds", "ignore", "observe", "resources"}
    others = {*Presentation.model_fields, *guards, "title", "quick", "best_known", "seeds"}
    data = file.model_dump(exclude_defaults=True, exclude=others, warnings=False)
    data["seeds"] = list(file.seeds)
    for name, one in file.algorithms.items():
        if one.seeds:
            data["algorithms"][name]["seeds"] = list(one.seeds)
    as_json = partial(json.dumps, sort_keys=True, default=str)
    algorithms = {
        name: as_json({key: value for key, value in one.items() if key not in guards})
        for name, one in data.pop("algorithms").items()
    }
    return DecidingKeys(algorithms, {key: as_json(value) for key, value in data.items()})


def training_instances(file: StudyFile, folder: Path) -> dict[str, list[LocatedInstance]]:
    """The training instances of each algorithm that is tuned. They have the study's conventions."""
    found = {}
    for name, algorithm in file.algorithms.items():
        if algorithm.tune:
            with under("algorithms", name, "tune"):
                as_study = file.model_copy(update={"instances": algorithm.tune.instances})
                found[name] = locate_instances(as_study, folder)
    return found


class StudyForm:
    """One form of a study: its keys, where its instances are, and its algorithms."""

    def __init__(
        self, data: dict[str, Any], folder: Path, find: FindSolver, request: Request
    ) -> None:
        self.file = file = validated(StudyFile, data)
        _add_sides_at_a_revision(file, request.heurbench_race)
        results = request.folder
        self.instances = locate_instances(file, folder)
        self.algorithms = [_checked(name, file, folder, find, results) for name in file.algorithms]
        for one in self.algorithms:
            one.solver = replace(one.solver, code=without_reports(one.solver.code, results))
        self.check_size(file.seeds)
        self.training = training_instances(file, folder)
        self.all_instances = [*self.instances, *chain(*self.training.values())]
        self.named_by = cache(partial(named_by, instances=self.all_instances, folder=folder))
        budgets = [budget for one in self.algorithms for budget in one.budgets.values()]
        budgets += [one.tuning_budget[0] for one in self.algorithms if one.tune]
        self._patterns = {pattern for budget in budgets for pattern in budget.per_instance}
        if file.objective in SENSES and not file.problem:
            raise Mistake(f"{file.objective} is for a `problem` of your own", "objective")

    def matching(self, instance: LocatedInstance) -> set[str]:
        """The patterns of the budgets' `per_instance` that match an instance."""
        return {pattern for pattern in self._patterns if instance.name in self.named_by(pattern)}

    def tuning_behind(self, variant: AlgorithmOutline) -> str | None:
        """The label whose tuned values a variant takes. Each point of a grid has its own."""
        written = self.file.algorithms[variant.name]
        if not (name := written.tuned_as):
            return None
        values, grid = written.params | variant.grid, self.file.algorithms[name].grid
        for key in grid:
            if spelled(values[key]) not in map(spelled, grid[key]):
                cause = f"{name} is tuned for each value of {key}, and not for {values[key]}"
                raise Mistake(cause, "algorithms", variant.name, "like")
        return label_of(name, {key: values[key] for key in grid})

    def whole(self, own_seeds: dict[str, list[int]]) -> Whole:
        algorithms = sum(len(one.variants) for one in self.algorithms if one.budgets)
        return Whole(
            algorithms=algorithms,
            instances=len(self.instances),
            seeds=list(self.file.seeds),
            own_seeds={name: len(seeds) for name, seeds in own_seeds.items()},
        )

    def check_size(self, seeds: Sequence[int]) -> None:
        runs = len(self.instances) * sum(
            one.cells_per_instance * len(self.file.algorithms[one.name].seeds or seeds)
            for one in self.algorithms
        )
        if runs > MAX_RUNS:
            raise Mistake(f"the study has {runs:,} runs, and the limit is {MAX_RUNS:,}", "seeds")


def own_seeds_of(form: StudyForm, full: StudyForm) -> dict[str, list[int]]:
    """The seeds of the algorithms that name their own. Those of `quick` cut the inherited ones."""
    own = {name: list(one.seeds) for name, one in form.file.algorithms.items() if one.seeds}
    replaced = {key.lower() for key in full.file.quick} if form is not full else set()
    is_cut = "seeds" in replaced and "algorithms" not in replaced
    return cut_to(own, form.file.seeds) if is_cut else own


def cut_to(own_seeds: dict[str, list[int]], asked: Sequence[int]) -> dict[str, list[int]]:
    """No algorithm keeps more of its own seeds than are `asked` for, and those come first."""
    cut = {}
    for name, seeds in own_seeds.items():
        kept = set(sorted(seeds, key=lambda seed: seed not in asked)[: len(asked)])
        cut[name] = [seed for seed in seeds if seed in kept]
    return cut


def _add_sides_at_a_revision(file: StudyFile, race: RaceRequest | None) -> None:
    """For `heurbench race --revision`, add a copy of each candidate's entry at that revision."""
    if race and race.revision:
        patterns = [one.partition("[")[0] for one in race.included]
        for name, entry in list(file.algorithms.items()):
            if any(matches(pattern, name, any_case=True) for pattern in patterns):
                copy = entry.model_copy(update={"revision": race.revision})
                file.algorithms[race.at_the_revision(name)] = copy


def _checked(
    name: str, file: StudyFile, folder: Path, find: FindSolver, results: Path
) -> CheckedAlgorithm:
    if file.algorithms[name].runs is not None:
        return ImportedAlgorithm(name, file, folder)
    if file.algorithms[name].revision is None:
        return CheckedAlgorithm(name, file, folder, find)
    from heurbench.study.revisions.algorithms import at_its_revision  # few studies need it

    return at_its_revision(name, file, folder, find, results)


def check_names(forms: list[StudyForm]) -> None:
    """Check the names of budgets and instances. Each must be in the full or the quick form."""
    budgets = [name for form in forms for name in form.file.budgets]
    instances = [wanted for form in forms for wanted in form.all_instances]
    for form, top in zip(forms, [(), ("quick",)], strict=False):
        places = {(*top, "budgets", name): budget for name, budget in form.file.budgets.items()}
        for algorithm, written in form.file.algorithms.items():
            for name, budget in written.budgets.items():
                key = (*top, "algorithms", algorithm, "budgets", name)
                if name not in budgets:
                    raise Mistake(unknown("budget", name, budgets), *key)
                places |= {key: budget} if budget else {}
            if written.tune and isinstance(written.tune.budget, Budget):
                places[*top, "algorithms", algorithm, "tune", "budget"] = written.tune.budget
        for key, budget in places.items():
            for pattern in budget.per_instance:
                if not any(one.named_by(pattern) for one in forms):
                    names = [full_name(one) if "/" in pattern else one.name for one in instances]
                    cause = unknown("instance", pattern, names)
                    raise Mistake(cause, *key, "per_instance", pattern)

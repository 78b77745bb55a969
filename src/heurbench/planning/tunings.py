"""Plans studies together with their tunings.

A tuning's rounds, and the comparison of its winner with the defaults, are planned as studies of
their own. So one mechanism finds, packs, collects, keeps and prunes all runs. The defaults are no
algorithm of the study itself, as they would join its tests, and fail it if they crashed.
"""

from dataclasses import replace
from statistics import fmean

from heurbench.planning.plan import Plan, PlannedTuning, estimate, make_plans
from heurbench.planning.staleness import History
from heurbench.study.budgets import as_written
from heurbench.study.cells import TUNING, PlannedRun
from heurbench.study.read import Study
from heurbench.study.tuning.tuning import Tuning
from heurbench.tuning.progress import Progress, follow


def plan_studies(
    studies: list[Study], history: History, cores: int | None, proposing: bool = False
) -> list[Plan]:
    """Plan each study, with the winners of the tunings that have ended.

    If it is `proposing`, a tuning whose rounds are all finished gets its next one, in the store.
    """
    followed = [_followed(study, history, proposing) for study in studies]
    groups = [[study, *(_comparison(study, p.tuning) for p in some)] for study, some in followed]
    on_test = iter(make_plans([one for group in groups for one in group if one], history, cores))
    tried = [_rounds(study, progress) for study, some in followed for progress in some]
    in_rounds, plans = iter(make_plans(tried, history, None)), []
    for (_, some), (_, *comparisons) in zip(followed, groups, strict=True):
        plans.append(plan := next(on_test))
        for progress, comparison in zip(some, comparisons, strict=True):
            rounds, compared = next(in_rounds), next(on_test) if comparison else None
            seconds = None if progress.decision else _seconds(progress.tuning, history, rounds)
            plan.tunings.append(PlannedTuning(progress, rounds, compared, seconds))
    return plans


def _followed(study: Study, history: History, proposing: bool) -> tuple[Study, list[Progress]]:
    """The study with the winners that are known, and how far each of its tunings has come."""
    seeds = sorted(study.outline.all_seeds)
    followed = [follow(tuning, history.selection, seeds, proposing) for tuning in study.tunings]
    for progress in followed:
        if progress.decision:
            study = study.with_winner(progress.tuning, progress.decision.winner)
    return study, followed


def _rounds(study: Study, progress: Progress) -> Study:
    """A study of the runs that a tuning has proposed so far, on its training instances."""
    tuning = progress.tuning
    outline = {
        "algorithms": [tuning.variant.model_copy(update={"seeds": None})],
        "instances": [one.loaded.outline for one in tuning.training],
        "budgets": {TUNING: as_written(tuning.algorithm.tuning_budget[0])},
        "seeds": sorted({run.seed for run in progress.runs}),
    }
    return replace(study.beside(progress.runs, outline), waiting=frozenset())


def _comparison(study: Study, tuning: Tuning) -> Study | None:
    """The tuned algorithm's runs, and the same with its defaults. None if it lacks either."""
    tuned = [run for run in study.runs if run.cell.algorithm == tuning.label]
    if not tuned or tuning.algorithm.variants.defaults is None:
        return None
    untuned = tuning.variant.model_copy(
        update={"label": f"{tuning.label}[defaults]", "ablation_of": tuning.label}
    )
    cells = tuning.testing_cells(untuned, {})
    seeds = tuning.variant.seeds or study.outline.seeds
    runs = [*tuned, *(PlannedRun(cell, seed) for cell in cells for seed in seeds)]
    return study.beside(runs, {"algorithms": [tuning.variant, untuned]})


def _seconds(tuning: Tuning, history: History, rounds: Plan) -> float | None:
    """Estimate each of a tuning's new runs by the stored runs on its instance. Returns the mean."""
    known = {
        cell.instance.name: estimate(cell, history, history.in_place_of(cell))
        for cell in tuning.untuned_cells()
    }
    for cell in rounds.estimates:
        rounds.estimates[cell] = known[cell.instance.name]
    times = [seconds for seconds in known.values() if seconds is not None]
    return fmean(times) if times else None

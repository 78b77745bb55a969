"""The loop that spends a run's budget on MOGLS or SPEA, and reports the front.

A generation takes microseconds, so each call of the compiled search does many of them.
"""

from collections.abc import Callable, Mapping
from typing import Any

from heurbench.kernels.schedules import orders
from heurbench.runs.run import Run
from heurbench.runs.snapshots import MARKS
from heurbench.solvers.ishibuchi2002.archive import update_archive
from heurbench.solvers.ishibuchi2002.state import EmoState, with_archive_room

BUDGETS = ("evaluations", "iterations", "cpu_seconds", "wall_seconds", "stall")

_STEPS_PER_SECOND = 2e9  # a rough figure: it decides how often the clock is read, and nothing else


def drive(run: Run, search: EmoState, evolve: Callable[[EmoState], None]) -> None:
    """Call `evolve` until the run's budget is spent, and report the archive.

    Checking one solution takes as long as hundreds of evaluations. So the front is reported only
    at the end and shortly before each mark of the snapshots, unless a `stall` budget must know of
    each advance.
    """
    progress, has_stall_limit = search.progress, "stall" in run.budget
    per_call = _evaluations_per_call(search, run.budget)
    reached: set[tuple[int, int]] = set()
    while True:
        generation, before = progress["generation"], run.progress
        search = with_archive_room(search)
        if not progress["under_way"]:
            allowed = min(run.remaining("iterations"), 1 if has_stall_limit else per_call)
            progress["last_generation"] = generation + allowed
        progress["allowance"] = allowance = min(run.remaining("evaluations"), per_call)
        evolve(search)
        run.count(allowance - progress["allowance"], progress["generation"] - generation)
        if has_stall_limit and not progress["under_way"] and _advanced(search, reached):
            _report(run, search)
        if run.interrupted() if progress["under_way"] else run.spent():
            break
        now = run.progress
        if not has_stall_limit and any(now <= mark < now + 1.5 * (now - before) for mark in MARKS):
            _report(run, search)
    if progress["under_way"]:
        all_bred = progress["bred"] == len(search.offspring)
        update_archive(
            search, search.population if all_bred else search.offspring[: progress["bred"]]
        )
    _report(run, search)


def _advanced(search: EmoState, reached: set[tuple[int, int]]) -> bool:
    """Whether the archive has a point that no earlier one covers. Adds its points to `reached`.

    A point that pruning dropped may come back for ever, and must not keep a run from stalling.
    """
    new = {(x, y) for x, y in search.archive[: search.progress["archived"], :2].tolist()} - reached
    advanced = any(all(x < u or y < v for u, v in reached) for x, y in new)
    reached |= new
    return advanced


def _report(run: Run, search: EmoState) -> None:
    run.report_front(orders(search.shop, search.archive[: search.progress["archived"]]))


def _evaluations_per_call(search: EmoState, budget: Mapping[str, Any]) -> int:
    """Estimate the evaluations in two milliseconds, or 1% of the time budget if that is less."""
    seconds = min(0.2, budget.get("cpu_seconds", 1), budget.get("wall_seconds", 1)) / 100
    steps = search.shop.times.size + 4 * len(search.archive)
    return max(1, int(seconds * _STEPS_PER_SECOND / steps))

"""Spends a run's budget on a search. A generation takes microseconds, so kernels do many a call."""

from collections.abc import Callable, Mapping
from typing import Any

from heurbench.kernels.schedules import orders
from heurbench.solvers.ishibuchi2002.archive import remember
from heurbench.solvers.ishibuchi2002.state import Search, with_room

BUDGETS = ("evaluations", "iterations", "cpu_seconds", "wall_seconds", "stall")

_STEPS_A_SECOND = 2e9  # a rough figure: it decides how often the clock is read, and nothing else


def drive(run: Any, search: Search, evolve: Callable[[Search], None]) -> None:
    """Call `evolve` until the run's budget is spent, and report the archive.

    Checking one solution takes as long as hundreds of evaluations. So the front is reported only
    at the end, unless a `stall` budget must know of each advance.
    """
    at, watched = search.at, "stall" in run.budget
    portion = _evaluations_a_call(search, run.budget)
    reached: set[tuple[int, int]] = set()
    while True:
        generation = at["generation"]
        if not at["under_way"]:
            search = with_room(search)
            allowed = min(run.remaining("iterations"), 1 if watched else portion)
            at["last_generation"] = generation + allowed
        at["allowance"] = allowance = min(run.remaining("evaluations"), portion)
        evolve(search)
        run.count(allowance - at["allowance"], at["generation"] - generation)
        if watched and not at["under_way"] and _advanced(search, reached):
            _report(run, search)
        if run.interrupted() if at["under_way"] else run.spent():
            break
    if at["under_way"]:
        bred = at["born"] == len(search.offspring)
        remember(search, search.population if bred else search.offspring[: at["born"]])
    _report(run, search)


def _advanced(search: Search, reached: set[tuple[int, int]]) -> bool:
    """Whether the archive has a point that no earlier one covers. Adds its points to `reached`.

    A point that pruning dropped may come back for ever, and must not keep a run from stalling.
    """
    new = {(x, y) for x, y in search.archive[: search.at["archived"], :2].tolist()} - reached
    advanced = any(all(x < u or y < v for u, v in reached) for x, y in new)
    reached |= new
    return advanced


def _report(run: Any, search: Search) -> None:
    run.report_front(orders(search.shop, search.archive[: search.at["archived"]]))


def _evaluations_a_call(search: Search, budget: Mapping[str, Any]) -> int:
    """About two milliseconds' worth, and at most a hundredth of a time budget."""
    seconds = min(0.2, budget.get("cpu_seconds", 1), budget.get("wall_seconds", 1)) / 100
    steps = search.shop.times.size + 4 * len(search.archive)
    return max(1, int(seconds * _STEPS_A_SECOND / steps))

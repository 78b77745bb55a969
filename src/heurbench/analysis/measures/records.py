"""Says whether a result beats or equals an instance's record, that is, its best-known value.

Published values are rounded, so a cost counts as equal if it differs by no more than that rounding
can explain (`BestKnown.tolerance`).
"""

from heurbench.study.outline import InstanceOutline


def vehicles_first(instance: InstanceOutline) -> bool:
    """Whether a solution with fewer vehicles is better, whatever its distance."""
    return instance.objective == "vehicles-then-distance"


def against_best_known(
    instance: InstanceOutline, cost: float, vehicles: float | None
) -> int | None:
    """-1 if a result is better than the best known, 0 if as good, 1 if worse.

    None if there is no best-known value, or if vehicles come first and either number of vehicles
    is unknown.
    """
    known = instance.best_known
    if known is None:
        return None
    if vehicles_first(instance):
        if known.vehicles is None or vehicles is None:
            return None
        if vehicles != known.vehicles:
            return -1 if vehicles < known.vehicles else 1
    excess = known.value - cost if instance.maximise else cost - known.value
    if abs(excess) <= known.tolerance:
        return 0
    return -1 if excess < 0 else 1


def result_text(instance: InstanceOutline, cost: float, vehicles: float | None) -> str:
    """A result for a message or a table: `828.94`, or `828.94 with 10 vehicles`."""
    fleet = f" with {vehicles:.0f} vehicles" if vehicles_first(instance) and vehicles else ""
    return f"{round(cost, 4):.12g}{fleet}"

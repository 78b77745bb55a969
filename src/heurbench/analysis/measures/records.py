"""Compares a result with the best-known value, allowing for that value's rounding in print."""

from heurbench.study.outline import InstanceOutline


def vehicles_first(instance: InstanceOutline) -> bool:
    return instance.objective == "vehicles-then-distance"


def against_best_known(
    instance: InstanceOutline, cost: float, vehicles: float | None
) -> int | None:
    """-1 if a result is better than the best known, 0 if as good, 1 if worse.

    None if there is no such value, or if vehicles come first and its fleet is unknown.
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
    fleet = f" with {vehicles:.0f} vehicles" if vehicles_first(instance) and vehicles else ""
    return f"{round(cost, 4):.12g}{fleet}"

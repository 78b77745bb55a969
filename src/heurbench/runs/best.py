"""How results compare: the better of two solutions, a target, and a bound."""

from collections.abc import Mapping
from typing import NamedTuple

from heurbench.problems.checking import Checked

Target = float | Mapping[str, float]
BOUND_NOISE, LEAST_NOISE = 1e-6, 1e-9
"""The relative error of a bound from a solver of linear programs, and its error near zero."""


class Order(NamedTuple):
    """An instance's objective, as an order on solutions."""

    maximise: bool = False
    vehicles_first: bool = False
    directions: tuple[bool, ...] = ()
    """If only some of several objectives are maximised: for each, whether it is."""

    @property
    def signs(self) -> tuple[float, ...]:
        """The factor that makes each objective one to minimise, or one factor for all."""
        return tuple(-1.0 if up else 1.0 for up in self.directions or (self.maximise,))

    def key(self, cost: float, vehicles: float | None) -> tuple[float, float]:
        """A sort key for a solution. The better solution has the smaller key."""
        return (vehicles or 0) if self.vehicles_first else 0, -cost if self.maximise else cost

    def reaches(self, found: Checked, target: Target, tolerance: float = 0.0) -> bool:
        """Whether a solution is at least as good as the target, within the tolerance.

        If the objective puts vehicles first, a smaller fleet reaches the target at any cost.
        """
        cost = target.get("cost") if isinstance(target, Mapping) else target
        fleet = target.get("vehicles") if isinstance(target, Mapping) else None
        if fleet is not None and found.vehicles is not None:
            if found.vehicles > fleet:
                return False
            if found.vehicles < fleet and self.vehicles_first:
                return True
        if cost is None:
            return True
        excess = cost - found.cost if self.maximise else found.cost - cost
        return excess <= tolerance + 1e-12 * abs(cost)

    def beats(self, cost: float, bound: float, rounding: float = 0.0) -> bool:
        """Whether a cost disproves a bound, beyond noise and the bound's own `rounding`."""
        are_whole = float(cost).is_integer() and float(bound).is_integer() and abs(cost) < 2**53
        noise = 0 if are_whole else max(BOUND_NOISE * abs(cost), LEAST_NOISE)
        return (cost - bound if self.maximise else bound - cost) > noise + rounding

    def better(self, *costs: float | None) -> float | None:
        """The best of those costs that are known."""
        known = [cost for cost in costs if cost is not None]
        return (max if self.maximise else min)(known, default=None)

    def tighter(self, *bounds: float | None) -> float | None:
        """The tightest of those bounds that are known."""
        known = [bound for bound in bounds if bound is not None]
        return (min if self.maximise else max)(known, default=None)

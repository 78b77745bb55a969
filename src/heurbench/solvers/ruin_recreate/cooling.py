"""The temperature and the prices' aim, as an annealing goes on."""

from typing import NamedTuple

from heurbench.solvers.ruin_recreate.kernels.annealing import Climate
from heurbench.solvers.ruin_recreate.kernels.penalties import PERIOD

WARM = 3.0
"""In end temperatures: where a member's annealing stops, and a child's starts."""
QUENCH = 0.96
"""From this progress on, the temperature falls straight towards nothing."""
OVERLOADED_SHARE, STRICT = 0.03, 0.85
"""Of the routes, at the start; and the progress by which only OVERLOADED are left of them."""
OVERLOADED = 0.5
GAIN, SWING = 0.015, 20.0
"""The least step of the prices' logarithm, and what the steps of one annealing add up to."""
FOCUS = 0.2


class Cooling(NamedTuple):
    """From one temperature to another, in a search of so many routes."""

    hot: float
    cold: float
    routes: int

    def at(self, progress: float, iterations: float) -> Climate:
        """Where the whole annealing has so many iterations."""
        temperature = self.hot * (self.cold / self.hot) ** progress
        temperature *= min(1.0, (1.01 - progress) / (1.01 - QUENCH))
        early = max(OVERLOADED_SHARE * self.routes, OVERLOADED) * max(0.0, 1 - progress / STRICT)
        gain = min(max(GAIN, SWING * PERIOD / max(iterations, 1.0)), 0.5)
        return Climate(temperature, OVERLOADED + early, gain, FOCUS)

"""The cooling schedule: the temperature and the tolerated overload, as an annealing goes on."""

from typing import NamedTuple

from heurbench.solvers.ruin_recreate.kernels.annealing import AnnealingSettings
from heurbench.solvers.ruin_recreate.kernels.penalties import PERIOD

WARM = 3.0
"""A member's annealing stops, and a child's starts, at this multiple of the end temperature."""
QUENCH = 0.96
"""From this progress on, the temperature is also scaled linearly down towards zero."""
OVERLOADED_SHARE, STRICT = 0.03, 0.85
"""At first, the aim below is raised by this share of the routes, or at least doubled. That
allowance shrinks to nothing by this progress.
"""
OVERLOADED = 0.5
"""The mean number of overloaded routes that the penalties aim at in the end."""
GAIN, SWING = 0.015, 20.0
"""The least `AnnealingSettings.gain`, and what the gains of a short annealing add up to."""
FOCUS = 0.2
"""See `AnnealingSettings.focus`."""


class CoolingSchedule(NamedTuple):
    """Geometric cooling from `hot` to `cold`, for a solution with this number of `routes`."""

    hot: float
    cold: float
    routes: int

    def at(self, progress: float, iterations: float) -> AnnealingSettings:
        """The settings at a progress from 0 to 1, in an annealing of `iterations` in all."""
        temperature = self.hot * (self.cold / self.hot) ** progress
        temperature *= min(1.0, (1.01 - progress) / (1.01 - QUENCH))
        early = max(OVERLOADED_SHARE * self.routes, OVERLOADED) * max(0.0, 1 - progress / STRICT)
        gain = min(max(GAIN, SWING * PERIOD / max(iterations, 1.0)), 0.5)
        return AnnealingSettings(temperature, OVERLOADED + early, gain, FOCUS)

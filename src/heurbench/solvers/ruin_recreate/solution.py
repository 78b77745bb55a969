"""A solution outside the engine."""

from typing import NamedTuple

import numpy as np

from heurbench.solvers.ruin_recreate.kernels.instance import Indices

NOBODY = np.zeros(0, np.int32)


class Tours(NamedTuple):
    """The customers, one route after another, and the routes' sizes, none of which is 0."""

    customers: Indices
    sizes: Indices

    @classmethod
    def of(cls, routes: list[Indices]) -> "Tours":
        """From one array a route."""
        sizes = np.array([len(route) for route in routes], np.int32)
        return cls(np.concatenate([NOBODY, *routes]).astype(np.int32), sizes)

    def routes(self) -> list[Indices]:
        """One array a route."""
        ends = self.sizes.cumsum().tolist()
        return [self.customers[start:end] for start, end in zip([0, *ends], ends, strict=False)]

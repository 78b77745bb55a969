"""Random numbers for compiled code, by SplitMix64 (Steele, Lea and Flood, 2014).

The generator's state is an array of one number, which each draw takes and advances.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined

State = NDArray[np.uint64]


def new_state(rng: np.random.Generator) -> State:
    """Seed a new state from `rng`, which is usually `run.rng`."""
    return rng.integers(0, 2**64, size=1, dtype=np.uint64)


@bare_inlined
def bits(state: State) -> np.uint64:
    """Draw 64 random bits."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z: np.uint64 = state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@bare_inlined
def uniform(state: State) -> float:
    """Draw a number uniformly from [0, 1)."""
    return float(np.int64(bits(state) >> np.uint64(11))) * 2.0**-53


@bare_inlined
def below(state: State, bound: int) -> int:
    """Draw a whole number from [0, bound). The bound must be less than 2**32."""
    return int(np.int64(((bits(state) >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32)))


@bare
def shuffle(state: State, values: NDArray[Any]) -> None:
    """Put `values` in a random order, in place."""
    for i in range(len(values) - 1, 0, -1):
        j = below(state, i + 1)
        values[i], values[j] = values[j], values[i]

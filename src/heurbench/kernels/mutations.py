"""Mutations of a permutation, in place. Positions count from 0 and may come in either order."""

from typing import Any

from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below

REINSERT, SWAP, INVERT = range(3)
"""The kinds of mutation that `mutate` applies."""


@bare_inlined
def two_positions(state: State, length: int) -> tuple[int, int]:
    """Draw two different positions below `length`, which must be at least 2, in a random order."""
    i, j = below(state, length), below(state, length - 1)
    return i, j + (j >= i)


@bare_inlined
def copy_into(target: NDArray[Any], source: NDArray[Any]) -> None:
    """Do `target[:] = source` with a loop, as Numba is slow to compile the slice assignment."""
    for i in range(len(source)):
        target[i] = source[i]


@bare
def reinsert(values: NDArray[Any], i: int, j: int) -> None:
    """Take out the value at `i`, and put it back so that it stands at `j`."""
    moved, step = values[i], 1 if i < j else -1
    while i != j:
        values[i] = values[i + step]
        i += step
    values[j] = moved


@bare
def invert(values: NDArray[Any], i: int, j: int) -> None:
    """Reverse the values from `i` to `j`, both included. On a tour this is a 2-opt move."""
    low, high = min(i, j), max(i, j)
    while low < high:
        values[low], values[high] = values[high], values[low]
        low += 1
        high -= 1


@bare
def mutate(values: NDArray[Any], mutation: int, i: int, j: int) -> None:
    """Apply the `mutation` REINSERT, SWAP or INVERT at the positions `i` and `j`."""
    if mutation == REINSERT:
        reinsert(values, i, j)
    elif mutation == SWAP:
        values[i], values[j] = values[j], values[i]
    else:
        invert(values, i, j)

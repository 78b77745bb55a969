"""Crossovers of two permutations, `first` and `second`.

Each writes into `child`, which must not be a parent. `marks` is a scratch array with an entry for
every value of the permutations. It must be all zero, unless the crossover says otherwise, and is
all zero afterwards. The loops avoid branching on a mark, as the processor could not predict such a
branch.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below

Permutation = NDArray[Any]
Marks = NDArray[np.uint8]


@bare_inlined
def random_cuts(state: State, length: int) -> tuple[int, int]:
    """Draw two cut points, `0 <= start < stop <= length`, with all pairs equally likely."""
    one, other = below(state, length + 1), below(state, length)
    other += other >= one
    return min(one, other), max(one, other)


@bare
def order_crossover(
    first: Permutation, second: Permutation, start: int, stop: int, child: Permutation, marks: Marks
) -> None:
    """Order crossover (OX): the child keeps `first[start:stop]` in place.

    The other values follow in `second`'s order. Both reading and writing begin at `stop` and wrap
    around.
    """
    length = len(child)
    for i in range(start, stop):
        marks[first[i]] = 1
    free = stop if stop < length else 0
    for k in range(stop, stop + length):
        value = second[k if k < length else k - length]
        child[free] = value  # a marked value is overwritten by the next, or by the kept part
        free += 1 - marks[value]
        free = free if free < length else 0
    for i in range(start, stop):
        child[i] = first[i]
        marks[first[i]] = 0


@bare
def modified_order_crossover(
    first: Permutation, second: Permutation, cut: int, child: Permutation, marks: Marks
) -> None:
    """Modified order crossover (MOX): keep `first[:cut]`, then the rest in `second`'s order."""
    for i in range(cut):
        marks[first[i]] = 1
        child[i] = first[i]
    free, k = cut, 0
    while free < len(child):
        child[free] = second[k]
        free += 1 - marks[second[k]]
        k += 1
    for i in range(cut):
        marks[first[i]] = 0


@bare
def order_based_crossover(
    first: Permutation, second: Permutation, child: Permutation, marks: Marks
) -> None:
    """Order-based crossover (OBX): the values that the caller has marked stay as in `first`.

    The others fill the gaps in `second`'s order. The marks are cleared.
    """
    left = 0
    for k in range(len(child)):
        child[left] = second[k]
        left += 1 - marks[second[k]]
    for i in range(len(child) - 1, -1, -1):  # from the back, so as not to overwrite what is left
        value = first[i]
        kept = marks[value]
        left -= 1 - kept
        filler = child[min(left, i)]
        child[i] = value if kept else filler
        marks[value] = 0

"""The parameters of `ruin_recreate`, as one value that its phases can pass on."""

from typing import NamedTuple


class RuinRecreateParameters(NamedTuple):
    """The docstring of `solve` explains each field."""

    removed: float
    string_length: float
    split_rate: float
    swap_rate: float
    blink_rate: float
    start_temperature: float
    end_temperature: float
    population: int
    breeding_share: float
    part_size: int

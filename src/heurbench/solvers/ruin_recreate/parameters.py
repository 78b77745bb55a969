"""The solver's parameters, as its parts take them."""

from typing import NamedTuple


class Settings(NamedTuple):
    """See `solve`."""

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

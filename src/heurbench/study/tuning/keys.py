"""Reads the entries of `tune.space`, and checks them against the solver's parameters."""

from collections.abc import Callable
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any

from pydantic import PlainValidator

from heurbench.common.formulas import is_number
from heurbench.common.mistakes import Mistake, under, unknown
from heurbench.study.keys import Keys, validated
from heurbench.study.model import Axis
from heurbench.study.parameters import Parameter
from heurbench.study.tuning.space import (
    Dimension,
    Range,
    Space,
    ValueList,
    comparisons_in,
    value_that_fits,
)

LARGEST_BOUND, MOST_STEPS = 1e15, 1001


def _bound(value: Any) -> Any:
    if not is_number(value) or abs(value) > LARGEST_BOUND:
        raise ValueError(f"must be a number of at most {LARGEST_BOUND:g} in size, not {value!r}")
    return value


class _Entry(Keys):
    """An entry of `space`, apart from its `if`."""

    min: Annotated[float | None, PlainValidator(_bound)] = None
    max: Annotated[float | None, PlainValidator(_bound)] = None
    step: Annotated[float | None, PlainValidator(_bound)] = None
    log: bool = False
    values: Axis | None = None


def read_space(
    written: dict[str, Any], find: Callable[[str], Parameter], fixed: dict[str, Any]
) -> Space:
    """`find` gives the solver's parameter of a name, and `fixed` the algorithm's `params`."""
    parameters: dict[str, Parameter] = {}
    domains: dict[str, Range | ValueList] = {}
    conditions: dict[str, tuple[str, Any]] = {}
    for key, entry in written.items():
        with under(key):
            parameter = find(key)
            if parameter.name in parameters:
                raise Mistake("the parameter stands twice")
            parameters[parameter.name] = parameter
            if not isinstance(entry, list | dict):
                raise Mistake("must be a range, as in {min: 1, max: 50}, or a list of values")
            keys = dict(entry) if isinstance(entry, dict) else {"values": entry}
            conditions[parameter.name] = key, keys.pop("if", None) or {}
            start = fixed.get(parameter.name)
            domains[parameter.name] = _domain(validated(_Entry, keys), parameter, start)
    dimensions = {}
    for name, (key, condition) in conditions.items():
        with under(key, "if"):
            dimensions[name] = Dimension(
                name, domains[name], _read_if(condition, parameters, domains)
            )
    return Space(tuple(dimensions[name] for name in _parents_first(dimensions)))


def _domain(entry: _Entry, parameter: Parameter, start: Any) -> Range | ValueList:
    if entry.values is not None:
        if entry.model_fields_set - {"values"}:
            raise Mistake("give either `values`, or `min` and `max`")
        values = [parameter.checked(value) for value in entry.values]
        if len(set(map(repr, values))) < len(values):
            raise Mistake("two of the values mean the same")
        return ValueList(tuple(sorted(values) if all(map(is_number, values)) else values))
    if entry.min is None or entry.max is None:
        raise Mistake("a range needs `min` and `max`. A list of values needs square brackets")
    if entry.min > entry.max:
        raise Mistake(f"min ({entry.min:g}) is above max ({entry.max:g})", "min")
    if entry.log and entry.min <= 0:
        raise Mistake(f"a log scale needs a min above 0, and it is {entry.min:g}", "min")
    for key, bound in (("min", entry.min), ("max", entry.max)):
        with under(key):
            if not is_number(parameter.checked(bound)) or parameter.takes_no_numbers:
                raise Mistake(f"{parameter.name} is not a number: list its values")
    if entry.min == entry.max:
        return ValueList((parameter.checked(entry.min),))
    whole = Range(
        entry.min, entry.max, _is_whole(parameter, start, entry.min, entry.max), entry.log
    )
    with under("step"):
        return whole if entry.step is None else _in_steps(whole, entry.step, parameter)


def _in_steps(whole: Range, step: float, parameter: Parameter) -> Range | ValueList:
    """The values from the lowest on. They are added as decimals, so that none is 0.30000000004."""
    if whole.log or not 0 < step <= whole.high - whole.low + 1e-12 * abs(whole.high):
        raise Mistake("must be above 0 and at most max less min, and does not go with `log`")
    if whole.whole and step == 1:
        return whole
    low, high, size = (Fraction(str(number)) for number in (whole.low, whole.high, step))
    if (count := (high - low) // size + 1) > MOST_STEPS:
        raise Mistake(f"this gives {count:,} values, and the limit is {MOST_STEPS:,}: leave it out")
    number = int if whole.whole and size.denominator == 1 else float
    return ValueList(tuple(parameter.checked(number(low + k * size)) for k in range(count)))


def _is_whole(parameter: Parameter, start: Any, low: float, high: float) -> bool:
    """The annotation decides, else the default or the value under `params`, else the bounds.

    A default of 1 may well mean 1.0, so it gives way to a bound that has a fraction.
    """
    if numbers := parameter.types & {int, float}:
        return numbers == {int}
    examples = [one for one in (parameter.default, start) if is_number(one)] or [low, high]
    return all(isinstance(one, int) for one in examples) and not (low % 1 or high % 1)


def _read_if(
    written: Any, parameters: dict[str, Parameter], domains: dict[str, Range | ValueList]
) -> dict[str, list[Any]]:
    if not isinstance(written, dict):
        raise Mistake("must name parameters with their values, as in {mode: shift}")
    conditions = {}
    for key, wanted in written.items():
        with under(key):
            if (name := key if key in domains else key.lower()) not in domains:
                raise Mistake(unknown("parameter of the space", key, domains))
            if not (listed := wanted if isinstance(wanted, list) else [wanted]):
                raise Mistake("the list is empty")
            conditions[name] = [_condition(one, parameters[name], domains[name]) for one in listed]
    return conditions


def _condition(written: Any, parameter: Parameter, domain: Range | ValueList) -> Any:
    """One value that a parameter may have, or a comparison that it may pass."""
    if comparisons_in(written) and domain.share(written) is None:
        if value_that_fits(domain, [written]) is None:
            raise Mistake(f"{parameter.name} is never {written} in this space")
        return written.strip()
    if isinstance(domain, Range) and not domain.whole:
        raise Mistake('a real parameter all but never has one exact value: compare it, as in "> 1"')
    if domain.share(value := parameter.checked(written)) is None:
        raise Mistake(f"{parameter.name} is never {value!r} in this space")
    return value


def _parents_first(dimensions: dict[str, Dimension]) -> list[str]:
    """The names as they were written, but each after those that its `if` names."""
    try:
        TopologicalSorter({name: one.conditions for name, one in dimensions.items()}).prepare()
    except CycleError as error:
        raise Mistake("its `if` depends on itself", error.args[1][0], "if") from None

    def with_parents(name: str) -> list[str]:
        return [*(n for parent in dimensions[name].conditions for n in with_parents(parent)), name]

    return list(dict.fromkeys(n for name in dimensions for n in with_parents(name)))

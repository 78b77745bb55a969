"""Arithmetic on measures, parsed and never eval'd."""

import ast
from collections.abc import Callable
from functools import cache, reduce
from typing import Any

import numpy as np

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {"abs": np.abs, "sqrt": np.sqrt, "log": np.log}
COUNTER = "counter:"
"""Starts the name that `counter("...")` is looked up by."""


def evaluate(text: str, lookup: Callable[[str], Any]) -> Any:
    """The value of `text`, elementwise. It is NaN wherever an operand is, or it is not finite."""
    with np.errstate(all="ignore"):
        value = _value(_parsed(text), lookup)
    return np.where(np.isfinite(value), value, np.nan)


def names_in(text: str) -> list[str]:
    """The names that `text` uses. Raises ValueError if it is no formula."""
    names: list[str] = []

    def note(name: str) -> float:
        names.append(name)
        return 1.0

    evaluate(text, note)
    return names


def counter(name: str) -> str:
    """The formula for a counter, whatever its name."""
    return f"counter({name!r})"


@cache
def _parsed(text: str) -> ast.expr:
    if len(text) > 500:
        raise ValueError("a formula may have at most 500 characters")
    try:
        return ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ValueError(f"{text!r} is neither a measure nor arithmetic on measures") from None


def _value(node: ast.expr, lookup: Callable[[str], Any]) -> Any:
    def apply(function: Callable[..., Any], *operands: ast.expr) -> Any:
        return _strict(function, *(_value(operand, lookup) for operand in operands))

    match node:
        case ast.Constant(value=int() | float() as number) if abs(number) < 1e300:
            return float(number)
        case ast.Name(id=name):
            return lookup(name)
        case ast.Call(ast.Name(id="counter"), [ast.Constant(value=str() as name)], []):
            return lookup(COUNTER + name)
        case ast.Call(ast.Name(id=name), [argument], []) if name in _FUNCTIONS:
            return apply(_FUNCTIONS[name], argument)
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return apply(_OPERATORS[type(sign)], operand)
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            return apply(_OPERATORS[type(operator)], left, right)
        case ast.Compare(left, [relation], [right]) if type(relation) in _OPERATORS:
            return apply(_OPERATORS[type(relation)], left, right)
        case ast.BoolOp(junction, operands):
            values = (_value(operand, lookup) for operand in operands)
            return reduce(lambda a, b: _strict(_OPERATORS[type(junction)], a, b), values)
    raise ValueError(f"{ast.unparse(node)!r} is not allowed in a formula")


def _strict(function: Callable[..., Any], *values: Any) -> Any:
    """A comparison with a missing value is missing, not false."""
    missing = reduce(np.logical_or, map(np.isnan, values))
    return np.where(missing, np.nan, function(*values))

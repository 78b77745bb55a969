"""Arithmetic on `n`, `m` and `best_known`. It is parsed, never given to `eval`, and exact."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

from heurbench.common.mistakes import Mistake, unknown

VARIABLES = ("n", "m", "best_known")
Variables = Mapping[str, float | None]

_LARGEST = 10**100


def _power(base: Fraction, exponent: Fraction) -> Fraction | float:
    return base**exponent if abs(exponent) <= 16 else math.pow(base, exponent)


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: _power,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "min": min,
    "max": max,
    "floor": math.floor,
    "ceil": math.ceil,
    "round": lambda x: math.floor(x + Fraction(1, 2)),
    "sqrt": math.sqrt,
    "log": math.log,
}


@lru_cache(maxsize=4096)
def parse(text: str) -> ast.expr:
    """Raises Mistake unless `text` is arithmetic."""
    try:
        if len(text) > 200:
            raise SyntaxError
        tree = ast.parse(text.strip().lower().replace("^", "**"), mode="eval").body
    except (SyntaxError, ValueError):
        raise Mistake(f"{text[:60]!r} is neither a number nor arithmetic such as 2*n") from None
    _vet(tree, text)
    return tree


def uses_variables(text: str) -> bool:
    """Whether `text` is arithmetic on at least one variable."""
    try:
        return any(getattr(node, "id", None) in VARIABLES for node in ast.walk(parse(text)))
    except Mistake:
        return False


def evaluate(value: str | float, variables: Variables) -> Fraction:
    """Decimals are taken as written, so `0.29*n` is 29 for n = 100, and not just under it."""
    try:
        return _value(parse(value), variables) if isinstance(value, str) else _exact(value)
    except ZeroDivisionError:
        raise Mistake(f"{value} divides by zero") from None
    except (ValueError, TypeError, OverflowError):
        raise Mistake(f"{value} has no finite value") from None


def _exact(number: Any) -> Fraction:
    exact = Fraction(repr(float(number))) if isinstance(number, float) else Fraction(number)
    if abs(exact) > _LARGEST:
        raise OverflowError
    return exact if exact.denominator < _LARGEST else Fraction(float(exact))


def _vet(node: ast.expr, text: str) -> None:
    parts: list[ast.expr] = []
    match node:
        case ast.Constant(value=int() | float()) if not isinstance(node.value, bool):
            pass
        case ast.Name(id=name):
            if name not in VARIABLES:
                raise Mistake(unknown("variable", name, VARIABLES))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            parts = [left, right]
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            parts = [operand]
        case ast.Call(func=ast.Name(id=name), args=parts, keywords=[]):
            if name not in _FUNCTIONS:
                raise Mistake(unknown("function", name, _FUNCTIONS))
        case _:
            raise Mistake(f"{text!r} is neither a number nor arithmetic such as 2*n")
    for part in parts:
        _vet(part, text)


def _value(node: Any, variables: Variables) -> Fraction:
    if isinstance(node, ast.Constant):
        return _exact(node.value)
    if isinstance(node, ast.Name):
        if variables.get(node.id) is None:
            what = "best-known value under this convention" if node.id == "best_known" else node.id
            raise Mistake(f"the instance has no {what}")
        return _exact(variables[node.id])
    if isinstance(node, ast.Call):
        name: str = getattr(node.func, "id", "")
        return _exact(_FUNCTIONS[name](*(_value(part, variables) for part in node.args)))
    parts = [node.left, node.right] if isinstance(node, ast.BinOp) else [node.operand]
    return _exact(_OPERATORS[type(node.op)](*(_value(part, variables) for part in parts)))

"""SIMD vectors of eight single-precision numbers, for loops that LLVM does not vectorise itself.

Such a value is called lanes. Lanes take `+ - * / < <= ==`, with lanes or with a number, and
comparisons combine with `& |`. They are LLVM's portable vectors, and each operation rounds as IEEE
754 says, on any processor.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from heurbench.kernels.pointers import intrinsic

WIDTH = 8
Lanes = Any

_INT = ir.IntType(32)
_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTS = ir.VectorType(_INT, WIDTH)


class _Vector(types.Type):
    def __init__(self, name: str, element: Any) -> None:
        self.element = element
        super().__init__(name)


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(vector.element, WIDTH))


_LANES, _MASK = _Vector("lanes", ir.FloatType()), _Vector("lane_mask", ir.IntType(1))


def _spread(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Emit code that copies a number into every lane. Any other value is returned as it is."""
    if not isinstance(kind, types.Number):
        return value
    number = context.cast(builder, value, kind, types.float32)
    return _shuffled(builder, builder.insert_element(_FLOATS(None), number, _INT(0)), [0] * WIDTH)


def _shuffled(builder: Any, lanes: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(lanes, lanes, _INTS(order))


def _pick(comparison: str, builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _call(builder: Any, name: str, lanes: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f32")
    return builder.call(function, [lanes])


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit the address of `array[at]`, where these are the first two arguments."""
    kind, array = signature.args[0], arguments[0]
    if kind.dtype != types.float32:
        raise TypeError(f"lanes hold float32, not {kind.dtype}")
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, array).data
    return builder.gep(array, [context.cast(builder, arguments[1], signature.args[1], types.intp)])


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Make a Numba lowering that calls `emit` on its arguments, with numbers turned to lanes."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(signature.args, arguments, strict=True)
        return emit(builder, *(_spread(context, builder, *pair) for pair in pairs))

    return lower


def _operator(symbol: Any, result: _Vector, emit: Callable[..., Any]) -> None:
    def typer(a: Any, b: Any) -> _Vector | None:
        return result if isinstance(a, _Vector) or isinstance(b, _Vector) else None

    type_callable(symbol)(lambda context: typer)
    for pair in (_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector):
        lower_builtin(symbol, *pair)(_lowering(emit))


_operator(operator.add, _LANES, lambda builder, a, b: builder.fadd(a, b))
_operator(operator.sub, _LANES, lambda builder, a, b: builder.fsub(a, b))
_operator(operator.mul, _LANES, lambda builder, a, b: builder.fmul(a, b))
_operator(operator.truediv, _LANES, lambda builder, a, b: builder.fdiv(a, b))
_operator(operator.lt, _MASK, lambda builder, a, b: builder.fcmp_ordered("<", a, b))
_operator(operator.le, _MASK, lambda builder, a, b: builder.fcmp_ordered("<=", a, b))
_operator(operator.eq, _MASK, lambda builder, a, b: builder.fcmp_ordered("==", a, b))
_operator(operator.and_, _MASK, lambda builder, a, b: builder.and_(a, b))
_operator(operator.or_, _MASK, lambda builder, a, b: builder.or_(a, b))


@intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    """`array[at : at + 8]`, which must all exist."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.load(builder.bitcast(address, _FLOATS.as_pointer()), align=4)

    return _LANES(array, at), lower


@intrinsic
def store(_: Any, array: Any, at: Any, lanes: Any) -> Any:
    """`array[at : at + 8] = lanes`."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        builder.store(arguments[2], builder.bitcast(address, _FLOATS.as_pointer()), align=4)
        return context.get_dummy_value()

    return types.none(array, at, _LANES), lower


@intrinsic
def gather(_: Any, array: Any, at: Any, offsets: Any) -> Any:
    """`array[at + offsets]`, for lanes of whole numbers."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        whole, found = builder.fptosi(arguments[2], _INTS), _FLOATS(None)
        for index in map(_INT, range(WIDTH)):
            value = builder.load(builder.gep(address, [builder.extract_element(whole, index)]))
            found = builder.insert_element(found, value, index)
        return found

    return _LANES(array, at, _LANES), lower


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """A number in every lane."""
    return _LANES(number), _lowering(lambda builder, lanes: lanes)


@intrinsic
def counting(_: Any, first: Any) -> Any:
    """`first`, `first + 1`, and so on."""
    steps = _FLOATS([float(step) for step in range(WIDTH)])
    return _LANES(first), _lowering(lambda builder, lanes: builder.fadd(lanes, steps))


@intrinsic
def following(_: Any, lanes: Any, ahead: Any) -> Any:
    """`lanes[1:]`, and then `ahead[0]`."""
    order = _INTS(list(range(1, WIDTH + 1)))
    return _LANES(lanes, ahead), _lowering(
        lambda builder, a, b: builder.shuffle_vector(a, b, order)
    )


@intrinsic
def root(_: Any, lanes: Any) -> Any:
    """The square roots."""
    return _LANES(lanes), _lowering(lambda builder, a: _call(builder, "sqrt", a))


@intrinsic
def floor(_: Any, lanes: Any) -> Any:
    """Each lane rounded down."""
    return _LANES(lanes), _lowering(lambda builder, a: _call(builder, "floor", a))


@intrinsic
def where(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    """As `np.where`."""
    return _LANES(mask, yes, no), _lowering(lambda builder, *values: builder.select(*values))


@intrinsic
def lesser(_: Any, a: Any, b: Any) -> Any:
    """As `np.minimum`."""
    return _LANES(a, b), _lowering(lambda builder, *pair: _pick("<", builder, *pair))


@intrinsic
def greater(_: Any, a: Any, b: Any) -> Any:
    """As `np.maximum`."""
    return _LANES(a, b), _lowering(lambda builder, *pair: _pick(">", builder, *pair))


@intrinsic
def least(_: Any, lanes: Any) -> Any:
    """The smallest of the lanes, as a number."""

    def emit(builder: Any, lanes: Any) -> Any:
        for step in 4, 2, 1:
            partners = _shuffled(builder, lanes, [index ^ step for index in range(WIDTH)])
            lanes = _pick("<", builder, lanes, partners)
        return builder.extract_element(lanes, _INT(0))

    return types.float32(lanes), _lowering(emit)


@intrinsic
def lane(_: Any, lanes: Any, index: Any) -> Any:
    """`lanes[index]`."""
    return types.float32(lanes, index), lambda _, builder, __, pair: builder.extract_element(*pair)


@intrinsic
def flags(_: Any, mask: Any) -> Any:
    """A comparison as an integer, with bit i set if it holds in lane i."""

    def emit(builder: Any, mask: Any) -> Any:
        return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(mask), _lowering(emit)


@intrinsic
def first_flag(_: Any, bits: Any) -> Any:
    """The index of the lowest set bit, of which there must be one."""
    return types.int64(bits), lambda _, builder, __, one: builder.cttz(*one, cgutils.true_bit)


@intrinsic
def count_flags(_: Any, bits: Any) -> Any:
    """How many bits are set."""
    return types.int64(bits), lambda _, builder, __, one: builder.ctpop(*one)

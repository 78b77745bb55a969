"""Arrays as bare pointers, for a kernel that is one long function over many arrays.

Indexing an array costs a test for a negative index, and passing one costs seven words.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numba.extending
from numba.core import cgutils, types

F = TypeVar("F", bound=Callable[..., Any])

intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = numba.extending.intrinsic
"""Numba's decorator, typed loosely, since a caller does not pass an intrinsic's first argument."""


def always_inline(function: F) -> F:
    """Compile a function that is inlined and cached with its callers, and is only for them.

    Unlike `njit`, this does not compile it once more for each constant that a caller passes.
    """
    options: dict[str, Any] = {"_nrt": False, "forceinline": True, "error_model": "numpy"}
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.extending.register_jitable(**options)(function))


@intrinsic
def pointers(_: Any, record: Any) -> Any:
    """A named tuple with each flat array in it, however deep, replaced by its address.

    These are indexed like the arrays, but have no length and take no negative index.
    """

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _value(context, builder, record, arguments[0])

    return _type(record)(record), lower


def _is_record(kind: Any) -> bool:
    return isinstance(kind, types.BaseNamedTuple)


def _type(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        if (kind.ndim, kind.layout) != (1, "C"):
            raise TypeError(f"only a flat, contiguous array can become a pointer, not {kind}")
        return types.CPointer(kind.dtype)
    if _is_record(kind):
        return types.BaseTuple.from_types([_type(part) for part in kind], kind.instance_class)
    return kind


def _value(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        return context.make_array(kind)(context, builder, value).data
    if _is_record(kind):
        parts = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
        return context.make_tuple(
            builder, _type(kind), [_value(context, builder, *p) for p in parts]
        )
    return value

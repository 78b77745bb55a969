"""Keeps Numba's compiling, and its loading of cached code, off a run's clock."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from heurbench.runs.clock import Clock


def start_numba() -> None:
    """Import Numba, and what it would import on first meeting an array."""
    import numba
    import numpy as np

    numba.typeof(np.zeros(1))


@contextmanager
def compiling_off(clock: Clock) -> Iterator[None]:
    """Pause `clock` whenever this thread is in Numba's compiler, if Numba is imported."""
    if "numba" not in sys.modules:
        yield
        return
    from numba.core import dispatcher, event

    thread = threading.get_ident()

    class Pause(event.Listener):
        def on_start(self, event: Any) -> None:
            if threading.get_ident() == thread:
                clock.__enter__()

        def on_end(self, event: Any) -> None:
            if threading.get_ident() == thread:
                clock.__exit__()

    with clock:
        start_numba()
        pause = Pause()
    base: Any = dispatcher._DispatcherBase
    first_call = base._compile_for_args

    def paused(*arguments: Any, **keywords: Any) -> Any:
        """A first call works out its types before it takes the compiler's lock."""
        pause.on_start(None)
        try:
            return first_call(*arguments, **keywords)
        finally:
            pause.on_end(None)

    base._compile_for_args = paused
    try:
        with event.install_listener("numba:compiler_lock", pause):
            yield
    finally:
        base._compile_for_args = first_call

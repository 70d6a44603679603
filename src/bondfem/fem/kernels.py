"""Compilation of numba kernels.

numba's cache misses a change to a callee in another file, so a kernel calls only kernels of its own file.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Compiling the numerical kernels. The first run takes up to a minute longer for this."

# Sums may be reordered and fused, so even regrouping a kernel's statements can change the last bits of its results.
# NaN and infinity keep their meaning.
_OPTIONS = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy", "nogil": True}


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on disk where a cache folder can be written."""
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        return numba.njit(**_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """Compile a helper that is inlined into kernels. It has no reference counting, so it cannot make an array."""
    return numba.njit(forceinline=True, _nrt=False, **_OPTIONS)(function)


@contextmanager
def on_first_compilation(notify: Callable[[], None] = lambda: print(COMPILING, file=sys.stderr)) -> Iterator[None]:
    """Call `notify` once, if a kernel has to be compiled inside the block."""
    pending = [notify]

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


@kernel
def _start_numba() -> None:
    """The first call of any kernel loads more of numba."""


@contextmanager
def stopwatch() -> Iterator[list[float]]:
    """Time a block. When it ends, the list holds its seconds, less those spent compiling or loading kernels."""
    seconds: list[float] = []
    loading: list[float] = []
    _start_numba()
    begun = time.perf_counter()
    with event.install_timer("numba:compiler_lock", loading.append):
        yield seconds
    seconds.append(time.perf_counter() - begun - sum(loading))

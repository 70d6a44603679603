"""Ctrl-C, put off until the work can stop cleanly."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

INTERRUPTED, STALLED = "Interrupted", "Stalled"  # how the message of a stopped result begins

_pressed = threading.Event()


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `run`, `fit` or `sweep`. `result` holds the converged steps, best law or finished cases so far."""

    def __init__(self, result: Any) -> None:
        super().__init__(getattr(result, "message", INTERRUPTED))
        self.result = result


def poll_interrupt() -> None:
    """Raise KeyboardInterrupt if Ctrl-C has been put off."""
    if _pressed.is_set() and threading.current_thread() is threading.main_thread():
        _pressed.clear()
        raise KeyboardInterrupt


def _note(*_: object) -> None:
    poll_interrupt()
    _pressed.set()


@contextmanager
def deferred_interrupt() -> Iterator[None]:
    """Put Ctrl-C off until `poll_interrupt`, or the end of the outermost such block. A second press acts at once."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    _pressed.clear()
    signal.signal(signal.SIGINT, _note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    poll_interrupt()

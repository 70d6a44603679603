"""Ctrl-C, put off until the work can stop cleanly."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def deferred_interrupt() -> Iterator[Callable[[], None]]:
    """Gives a function that raises KeyboardInterrupt if Ctrl-C has been pressed. A second press acts at once.

    A press that nobody has asked about is raised when the block ends.
    """
    pressed: list[bool] = []

    def poll() -> None:
        if pressed:
            pressed.clear()
            raise KeyboardInterrupt

    def note(*_: object) -> None:
        poll()
        pressed.append(True)

    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, note)
    try:
        yield poll
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    poll()

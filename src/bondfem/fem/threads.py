"""Sharing work among threads, in ways that give the same bits however many there are."""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Made = TypeVar("Made")

_MOST_IN_TURN = 4  # more would only wait for memory
_LEAST_SHARE = 10_000  # elements or rows that are worth starting a thread for


def cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """Return OMP_NUM_THREADS if it is a positive number, and otherwise the number of cores."""
    wanted = os.environ.get("OMP_NUM_THREADS", "")
    return int(wanted) if wanted.isdecimal() and int(wanted) else cores()


def in_shares(work: Callable[[int, int], None], count: int) -> None:
    """Call `work(first, last)` on ranges that make up range(count)."""
    threads = min(thread_count(), count // _LEAST_SHARE) if count >= 2 * _LEAST_SHARE else 1
    if threads == 1:
        work(0, count)
        return
    ends = [count * share // threads for share in range(threads + 1)]
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, ends[:-1], ends[1:]))


def in_turn(
    prepare: Callable[[Item], Made], finish: Callable[[Item, Made], None], items: Iterable[tuple[Item, range]]
) -> None:
    """Prepare and finish the items in parallel. Those whose ranges overlap finish one at a time, in their order."""
    waiting = iter(items)
    lock = threading.Lock()
    in_progress: dict[threading.Event, range] = {}

    def work() -> None:
        while True:
            with lock:
                taken = next(waiting, None)
                if taken is None:
                    return
                item, span = taken
                earlier = [event for event, other in in_progress.items() if _overlap(span, other)]
                finished = threading.Event()
                in_progress[finished] = span
            try:
                prepared = prepare(item)
                for event in earlier:
                    event.wait()
                finish(item, prepared)
            finally:
                with lock:
                    del in_progress[finished]
                finished.set()

    with ThreadPoolExecutor() as pool:
        others = [pool.submit(work) for _ in range(min(thread_count(), _MOST_IN_TURN) - 1)]
        work()
        for other in others:
            other.result()


def _overlap(first: range, second: range) -> bool:
    return second.start < first.stop and first.start < second.stop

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
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """All cores, or OMP_NUM_THREADS."""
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
    """Prepare and finish the items side by side. Those whose ranges overlap finish one at a time, in their order."""
    waiting, taking = iter(items), threading.Lock()
    in_hand: dict[threading.Event, range] = {}

    def work() -> None:
        while True:
            with taking:
                if (taken := next(waiting, None)) is None:
                    return
                item, span = taken
                earlier = [
                    done for done, other in in_hand.items() if other.start < span.stop and span.start < other.stop
                ]
                in_hand[own := threading.Event()] = span
            try:
                made = prepare(item)
                for done in earlier:
                    done.wait()
                finish(item, made)
            finally:
                with taking:
                    del in_hand[own]
                own.set()

    with ThreadPoolExecutor() as pool:
        others = [pool.submit(work) for _ in range(min(thread_count(), _MOST_IN_TURN) - 1)]
        work()
        for other in others:
            other.result()

"""Where many runs are made: in worker processes, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from bondfem.cli.console import say
from bondfem.errors import InputError
from bondfem.fem.threads import cores

_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_CONNECT_SECONDS = 10


class _Workers(Executor):
    """They ignore Ctrl-C and never outlive the command. If one dies, the runs in hand fail and new workers start."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self._count, multiprocessing.get_context("spawn"), _start_worker)

    def submit(self, *args: Any, **keys: Any) -> Future[Any]:
        """A worker starts here. It inherits the blocked signal, which covers the time until it can ignore it."""
        before = (
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT}) if hasattr(signal, "pthread_sigmask") else None
        )
        try:
            return self._pool.submit(*args, **keys)
        except BrokenExecutor:
            self._pool = self._new_pool()
            return self._pool.submit(*args, **keys)
        finally:
            if before is not None:
                signal.pthread_sigmask(signal.SIG_SETMASK, before)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._pool.shutdown(wait, cancel_futures=cancel_futures)


def _start_worker() -> None:
    def end_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def workers(jobs: int | None, scheduler: str | None, most: int) -> Iterator[Executor | None]:
    """None for a single job, which needs no other process. `most` is the number of runs that can go side by side."""
    if scheduler is not None:
        if jobs:
            raise InputError("--jobs: a cluster has its own workers; leave out --jobs or --scheduler")
        with _cluster(scheduler) as executor:
            yield executor
        return
    count = min(jobs or most, cores())
    if count <= 1:
        yield None
        return
    for name in _THREAD_SETTINGS:
        os.environ.setdefault(name, "1")
    others = set(multiprocessing.active_children())
    executor = _Workers(count)
    try:
        yield executor
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        executor.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask; install it with pip install ".[dask]" in the clone') from None
    for name in ("distributed", "distributed.client"):  # what matters of their logs reaches the user as a reason
        logging.getLogger(name).setLevel(logging.CRITICAL)
    mend = "give the address that `dask scheduler` prints, as in tcp://127.0.0.1:8786"
    try:
        if not address.strip():
            raise ValueError("no address")
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect ({error}); {mend}") from None
    with client:
        if not client.nthreads():
            say("The scheduler has no workers yet. The runs wait for one.", error=True)
        yield client.get_executor(pure=False)

"""How a cluster's executor shows that its scheduler has gone. Such a loss is raised as ConnectionError."""

from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future
from typing import Any

LOST = "the workers' scheduler was lost"
POLL_SECONDS = 0.2  # an endless wait for a run would be deaf to Ctrl-C on Windows


def submitted(executor: Executor, function: Callable[[Any], Any], argument: Any) -> Future[Any]:
    try:
        return executor.submit(function, argument)
    except Exception as error:  # Dask has classes of its own for a closed client
        raise ConnectionError(f"no run could be started: {error}") from None


def was_lost(future: Future[Any]) -> bool:
    """Whether a future that is done was ended by the loss of the scheduler."""
    return future.cancelled() or isinstance(future.exception(), CancelledError | ConnectionError)

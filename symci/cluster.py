"""A dask.distributed cluster as a `concurrent.futures` executor."""

import importlib.metadata
import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from symci.errors import WorkerError, quoted, require_extra

CONNECT_SECONDS = 4
WORKER_SECONDS = 30
_RECOUNT_SECONDS = 5


def _require_workers(client: Any, subject: str) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise WorkerError(
            f"{subject} has had no worker for {WORKER_SECONDS} s; start one with `dask worker`."
        ) from None
    own = importlib.metadata.version("symci")
    for worker, version in client.run(importlib.metadata.version, "symci", on_error="return").items():
        # A worker that has just died is the scheduler's to replace.
        if version != own and not isinstance(version, OSError):
            raise WorkerError(f"The worker {quoted(worker)} does not have symci {own}; install it there.")


@contextmanager
def connect(address: str) -> Iterator[tuple[Executor, Callable[[], int]]]:
    """The executor, and a count of the cluster's threads. The scheduler gives a dead worker's tasks to the others."""
    require_extra("distributed", "cluster", "--scheduler")
    from distributed import Client, KilledWorker

    subject = f"The scheduler at {quoted(address)}"
    # The client logs tracebacks for the failures that are reported here in one line.
    log = logging.getLogger("distributed.client")
    log.disabled, was_disabled = True, log.disabled
    try:
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError):
            raise WorkerError(f"{subject} cannot be reached. An address looks like tcp://HOST:8786.") from None

        @lru_cache(1)
        def n_threads(period: float) -> int:
            return max(1, sum(client.nthreads().values()))

        try:
            _require_workers(client, subject)
            yield client.get_executor(pure=False), lambda: n_threads(time.monotonic() // _RECOUNT_SECONDS)
        except KilledWorker:
            raise WorkerError("One task killed several workers in turn; give the workers more memory.") from None
        except Exception as error:
            if isinstance(error, CancelledError) or client.status != "running":
                raise WorkerError(f"{subject} stopped answering.") from None
            raise
        finally:
            client.close()
    finally:
        log.disabled = was_disabled

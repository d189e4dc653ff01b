"""Spread independent tasks over the cores. Results come back in order, so sums do not depend on timing."""

import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import TypeVar

from threadpoolctl import threadpool_limits

from symci.budget import Cost

Task = TypeVar("Task")
Result = TypeVar("Result")


def affordable_workers(each: Cost) -> int:
    """One per core, or fewer if their memory would pass the limit."""
    workers = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    while workers > 1 and not Cost(0, each.bytes * (workers + 1)).affordable:
        workers -= 1
    return workers


def _bounded_map(pool: Executor, work: Callable[[Task], Result], tasks: Iterable[Task], width: int) -> Iterator[Result]:
    pending: deque[Future[Result]] = deque()
    for task in tasks:
        pending.append(pool.submit(work, task))
        if len(pending) > 2 * width:
            yield pending.popleft().result()
    yield from (future.result() for future in pending)


def in_threads(work: Callable[[Task], Result], tasks: Iterable[Task], workers: int) -> Iterator[Result]:
    """For numpy work, which releases the interpreter lock. BLAS's own threads would only compete with these."""
    if workers == 1:
        yield from map(work, tasks)
        return
    pool = ThreadPoolExecutor(workers)
    try:
        with threadpool_limits(1):
            yield from _bounded_map(pool, work, tasks, workers)
    finally:
        pool.shutdown(cancel_futures=True)


def in_processes(work: Callable[[Task], Result], tasks: Iterable[Task], workers: int) -> Iterator[Result]:
    """For Python work. loky's workers need no `__main__` guard in the user's script; Ctrl-C is left to the parent."""
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
    try:
        yield from _bounded_map(pool, work, tasks, workers)
    finally:
        pool.shutdown(kill_workers=True)

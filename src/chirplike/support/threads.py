"""How many threads a computation may use."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

_threads: ContextVar[int] = ContextVar("threads", default=1)


def available_cpus() -> int:
    """The CPUs this process may use: its affinity, capped by Snakemake's or Slurm's grant."""
    counts = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()]
    # Snakemake sets OMP_NUM_THREADS to a rule's `threads`.
    for name in ("OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK"):
        if os.environ.get(name, "").isdecimal():
            counts.append(int(os.environ[name]))
    return min((count for count in counts if count), default=1)


@cache
def _blas() -> ThreadpoolController:
    import numpy  # noqa: F401  (its BLAS must be loaded before the controller looks)

    return ThreadpoolController()


@contextmanager
def using_threads(count: int | None = None) -> Iterator[None]:
    """Give the scans `count` threads (default: all available) and BLAS exactly one.

    Threaded BLAS sums in another order, so results would depend on the number of cores.
    """
    token = _threads.set(count or available_cpus())
    try:
        with _blas().limit(limits=1, user_api="blas"):
            yield
    finally:
        _threads.reset(token)


def threaded_map(
    function: Callable[[Item], Result], items: Sequence[Item], lanes: int | None = None
) -> list[Result]:
    """Apply `function` to each item on the threads granted, this one included, in order.

    With `lanes`, item i + lanes starts only after item i has ended, on whichever thread is free.
    """
    lanes = min(lanes or len(items), len(items))
    ready = deque(range(lanes))
    results: dict[int, Result] = {}
    stopped = False

    def work() -> None:
        while not stopped:
            try:
                index = ready.popleft()
            except IndexError:
                return
            results[index] = function(items[index])
            if index + lanes < len(items):
                ready.append(index + lanes)

    helpers = [_pool(os.getpid()).submit(work) for _ in range(min(_threads.get(), lanes) - 1)]
    try:
        work()
        for helper in helpers:
            helper.result()
    finally:
        stopped = True  # after an interrupt, the helpers stop too
    return [results[index] for index in range(len(items))]


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """Kept, because a new thread takes a while to reach a core of its own. A fork needs its own."""
    return ThreadPoolExecutor(thread_name_prefix=f"chirplike-{process}")

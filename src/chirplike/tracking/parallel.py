"""Map over a long sequence on all cores, in order, with only a few items in memory."""

import multiprocessing
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any, TypeVar

from chirplike.support.threads import using_threads

Result = TypeVar("Result")


def ordered_map(
    function: Callable[..., Result], arguments: Iterable[tuple[Any, ...]], cores: int
) -> Iterator[Result]:
    with using_threads(1):
        if cores == 1:
            yield from (function(*each) for each in arguments)
            return
        pool, waiting = _pool(cores), deque[Future[Result]]()
        try:
            for each in arguments:
                waiting.append(pool.submit(function, *each))
                if len(waiting) > 2 * cores:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


def _pool(cores: int) -> Executor:
    """Processes only if they can be forked: fresh ones would run the user's script again."""
    if sys.platform != "linux" or multiprocessing.current_process().daemon:
        return ThreadPoolExecutor(cores)
    return ProcessPoolExecutor(cores, multiprocessing.get_context("fork"), _die_quietly)


def _die_quietly() -> None:
    """On Ctrl-C, without a traceback from each worker."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def progress_bar(total: float, title: str, unit: str, shown: bool) -> Any:
    """Drawn only on a terminal, and only for work that takes a while."""
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # no thread, because the workers are forked
    layout = "{l_bar}{bar}| {n:.0f}/{total:.0f} {unit} [{elapsed}<{remaining}]"
    hidden = None if shown else True
    return tqdm(total=total, desc=title, unit=unit, bar_format=layout, leave=False, disable=hidden)

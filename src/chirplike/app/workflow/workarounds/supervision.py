"""End a run's local jobs with the run.

Snakemake leaves them running when it is killed. When it alone gets SIGINT or SIGTERM, it waits
for them however long they take.
"""

import os
import subprocess
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from chirplike.support.interrupts import Stop

_VARIABLE = "CHIRPLIKE_SUPERVISED"
_REAPER = Path(__file__).with_name("reaper.py")

_listeners: list[Callable[[bool], None]] = []


def jobs_begin(on_cluster: bool) -> None:
    """For the Snakefile's `onstart`. It is all that plain `snakemake` needs."""
    _reaper()
    for listener in _listeners:
        listener(on_cluster)


@contextmanager
def supervising(stop: Stop, on_start: Callable[[], None]) -> Iterator[None]:
    """No local job outlives this block, or goes on after `stop` has had its signal."""
    reaper = _reaper()

    def end_jobs() -> None:
        if reaper and reaper.stdin:
            with suppress(OSError, ValueError):
                reaper.stdin.write(b"!")

    def begin(on_cluster: bool) -> None:
        stop.reclaim()
        if not on_cluster:  # or the command that cancels the cluster's jobs would be killed too
            stop.listeners.append(end_jobs)
        stop.check()
        on_start()

    _listeners.append(begin)
    try:
        yield
    finally:
        _listeners.remove(begin)
        _reaper.cache_clear()
        if reaper:
            reaper.communicate()


@cache
def _reaper() -> subprocess.Popen[bytes] | None:
    """Whatever this process starts from now on bears the mark that the reaper looks for."""
    if os.name != "posix":
        return None
    mark = uuid.uuid4().hex
    command = [sys.executable, "-P", str(_REAPER), _VARIABLE, mark, str(os.getsid(0))]
    # In a session of its own, no signal for the run's group reaches it.
    reaper = subprocess.Popen(
        command, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True
    )
    os.environ[_VARIABLE] = mark
    return reaper

"""A program that kills the processes of a run, once the run has died or tells it to.

Its standard input is a pipe from the run. An orphan has lost its place among the run's children,
so they are known by a mark in their environment, and by their session: a cluster's job inherits
the mark, and may be on this machine.
"""

import os
import select
import sys
import time
from contextlib import suppress

import psutil

# Also longer than a new process takes from its fork until its environment shows.
_PAUSE_SECONDS = 0.05


def main(variable: str, mark: str, session: int) -> None:
    over, quiet_rounds = not os.read(0, 1), 0
    while quiet_rounds < 2:
        found = _kill_marked(variable, mark, session)
        quiet_rounds = quiet_rounds + 1 if over and not found else 0
        time.sleep(_PAUSE_SECONDS)
        # A run that is stopping may still start the jobs that it had in hand.
        over = over or bool(select.select([0], [], [], 0)[0] and not os.read(0, 1))


def _kill_marked(variable: str, mark: str, session: int) -> bool:
    found = False
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if os.getsid(pid) == session:
                process = psutil.Process(pid)
                if process.environ().get(variable) == mark:
                    process.kill()
                    found = True
    return found


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))

"""File locks. The system drops them when their process ends, however it does."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

_turns: set[tuple[int, int, Path]] = set()


def lock(file: IO[str] | int, *, shared: bool = False, wait: bool = False) -> bool:
    """False where the file system has no locks. BlockingIOError if it is taken, unless `wait`."""
    try:
        import fcntl

        kind = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
        fcntl.flock(file, kind if wait else kind | fcntl.LOCK_NB)
    except BlockingIOError:
        raise
    except (ImportError, OSError):
        return False
    return True


@contextmanager
def taking_turns(folder: Path) -> Iterator[None]:
    """One thread at a time in this block, where the system can lock a folder. It may be nested."""
    with ExitStack() as stack:
        if (turn := (os.getpid(), threading.get_ident(), folder)) not in _turns:
            _turns.add(turn)
            stack.callback(_turns.remove, turn)
            with suppress(OSError):
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                lock(descriptor, wait=True)
        yield


@contextmanager
def last_one_tidies(folder: Path, tidy: Callable[[], None]) -> Iterator[None]:
    """Call `tidy` after this block, unless another process is still in it and may be writing."""
    path = folder / ".in-use"
    with ExitStack() as stack:
        with taking_turns(folder):
            file = stack.enter_context(path.open("a+"))
            lock(file, shared=True, wait=True)
        try:
            yield
        finally:
            with taking_turns(folder), file, suppress(BlockingIOError):
                lock(file)
                tidy()
                with suppress(OSError):  # Windows keeps a file that is open
                    path.unlink()

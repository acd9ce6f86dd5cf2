"""File locks. The system drops them when their process ends, however it does."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO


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
    """One process at a time in this block, where the system can lock a folder."""
    with ExitStack() as stack:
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

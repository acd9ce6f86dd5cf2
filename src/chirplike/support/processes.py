"""The one pool of processes. Its workers end with its block, or with their parent if that dies.

The standard library's pool cannot stop a task, may hang if a worker is killed while it answers,
and does not say whose task a dead worker had.
"""

import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from chirplike.support import interrupts
from chirplike.support.threads import using_threads

Result = TypeVar("Result")
Arguments = tuple[Any, ...]

_PR_SET_PDEATHSIG = 1
# Tasks in hand for each worker: one slow task then stalls nobody, and few results wait in memory.
_LOOKAHEAD = 4


class WorkerDiedError(ChildProcessError):
    """A task killed its process, also when it had the machine to itself."""


@contextmanager
def ordered_map(
    function: Callable[..., Result],
    arguments: Iterable[Arguments],
    cores: int,
    *,
    isolate: bool = False,
    if_killed: Callable[..., Result] | None = None,
) -> Iterator[Iterator[Result]]:
    """The results in order, to be taken inside the block and on its thread. Work starts at once.

    One core means this process, and threads stand in where it cannot fork, because a fresh process
    would run the user's script again. A command has no such script, and may `isolate` every task.
    `if_killed` makes the result of a task that would raise `WorkerDiedError`.
    """
    forks = sys.platform == "linux"
    may_have_children = not multiprocessing.current_process().daemon
    with using_threads(1):
        if may_have_children and (isolate or (forks and cores > 1)):
            pool = _Pool(function, iter(arguments), cores, "fork" if forks else "spawn")
            try:
                pool.hand_out()
                yield pool.results(if_killed)
            finally:
                pool.dismiss()
        elif cores == 1:
            yield (function(*each) for each in arguments)
        else:
            threads = ThreadPoolExecutor(cores)
            try:
                yield _in_order((threads.submit(function, *each) for each in arguments), cores)
            finally:
                threads.shutdown(cancel_futures=True)


def _in_order(futures: Iterator[Future[Result]], cores: int) -> Iterator[Result]:
    waiting = deque[Future[Result]]()
    for future in futures:
        waiting.append(future)
        if len(waiting) >= _LOOKAHEAD * cores:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


@dataclass
class _Task:
    arguments: Arguments
    done: bool = False
    value: Any = None
    error: Exception | None = None
    killed: bool = False


class _Pool:
    """Each worker has a pipe of its own, and one task at a time."""

    def __init__(
        self, function: Callable[..., Any], arguments: Iterator[Arguments], size: int, method: str
    ) -> None:
        self.function, self.arguments, self.size = function, arguments, size
        self.context: Any = multiprocessing.get_context(method)
        self.tasks = deque[_Task]()
        self.workers: dict[Connection, Any] = {}
        self.busy: dict[Any, _Task] = {}

    def results(self, if_killed: Callable[..., Any] | None) -> Iterator[Any]:
        while self.tasks:
            task = self.tasks[0]
            while not task.done:
                self._collect()
                self.hand_out()
            if task.killed:
                task = self._alone(task.arguments)
            if task.error:
                raise task.error
            if task.killed and not if_killed:
                raise WorkerDiedError("a worker was killed, perhaps for lack of memory")
            self.tasks.popleft()
            self._collect(timeout=0)
            self.hand_out()
            yield if_killed(*task.arguments) if task.killed and if_killed else task.value

    def hand_out(self) -> None:
        while len(self.busy) < self.size and len(self.tasks) < _LOOKAHEAD * self.size:
            if (arguments := next(self.arguments, None)) is None:
                return
            self.tasks.append(self._start(arguments))

    def dismiss(self) -> None:
        with interrupts.held():
            for pipe in list(self.workers):
                self._end(pipe)

    def _alone(self, arguments: Arguments) -> _Task:
        """Memory that was too short for several tasks may do for one."""
        while self.busy:
            self._collect()
        self.dismiss()
        task = self._start(arguments)
        self._collect()
        return task

    def _start(self, arguments: Arguments) -> _Task:
        pipe = next((pipe for pipe in self.workers if pipe not in self.busy), None) or self._hire()
        self.busy[pipe] = _Task(arguments)
        with suppress(ConnectionError):  # `_collect` finds that it has died
            pipe.send(arguments)
        return self.busy[pipe]

    def _hire(self) -> Connection:
        with interrupts.held():
            ours, theirs = self.context.Pipe()
            with theirs:
                worker = self.context.Process(
                    target=_serve, args=(self.function, theirs, os.getpid()), daemon=True
                )
                # A worker that collected our garbage could wait for ever on a decoder's threads.
                gc.freeze()
                try:
                    worker.start()
                finally:
                    gc.unfreeze()
            self.workers[ours] = worker
        return ours

    def _collect(self, timeout: float | None = None) -> None:
        pipe: Any
        for pipe in wait(list(self.busy), timeout):
            task = self.busy.pop(pipe)
            try:
                task.value, task.error = pipe.recv()
            except (EOFError, OSError):
                task.killed = True
                self._end(pipe)
            task.done = True

    def _end(self, pipe: Connection) -> None:
        worker = self.workers[pipe]
        worker.kill()
        worker.join()
        del self.workers[pipe]
        pipe.close()


def _serve(function: Callable[..., Any], pipe: Connection, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _die_with(parent)
    with suppress(EOFError, ConnectionError), using_threads(1):
        while True:
            pipe.send(_answer(function, pipe.recv()))


def _answer(function: Callable[..., Any], arguments: Arguments) -> tuple[Any, Exception | None]:
    try:
        return function(*arguments), None
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")
        return None, error
    finally:
        for stream in filter(None, (sys.stdout, sys.stderr)):  # a worker ends by being killed
            with suppress(OSError, ValueError):
                stream.flush()


def _die_with(parent: int) -> None:
    if sys.platform == "linux":
        # The kernel does it, whatever holds Python's lock. It watches the thread that forked.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        if os.getppid() != parent:
            os._exit(1)
    else:
        threading.Thread(target=_exit_after_parent, daemon=True).start()


def _exit_after_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

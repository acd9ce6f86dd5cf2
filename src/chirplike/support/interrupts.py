"""Keep Ctrl-C from getting lost.

Python discards an exception that is raised in a C library's callback or in a finaliser, and some
libraries catch it or turn it into another.
"""

import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

Item = TypeVar("Item")

_ALL_SIGNALS = tuple(signal.valid_signals())
# Long enough for a library that caught the interrupt to tidy up, and short enough to feel prompt.
_REPEAT_SECONDS = 1.0


def _handles_signals() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def held() -> Iterator[None]:
    """Run the handler of any signal after this short block, and not inside it."""
    found = {number: signal.getsignal(number) for number in _ALL_SIGNALS if _handles_signals()}
    handlers: dict[int, Any] = {number: own for number, own in found.items() if callable(own)}
    waiting: dict[int, Any] = {}
    holding = True

    def note(number: int, frame: Any) -> None:
        if holding:
            waiting[number] = frame
        else:  # while the handlers are being put back
            handlers[number](number, frame)

    try:
        for number in handlers:
            signal.signal(number, note)
        yield
    finally:
        holding = False
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for arrived in list(waiting):
            note(arrived, waiting.pop(arrived))


def between_items(items: Generator[Item, None, None]) -> Generator[Item, None, None]:
    """The same items, with signals held while each is made and while the generator closes."""
    try:
        while True:
            with held():
                try:
                    item = next(items)
                except StopIteration:
                    return
            yield item
    finally:
        with held():
            items.close()


class _Stopped(KeyboardInterrupt):
    """If a plain one passes through `exec`, Python ends by SIGINT, whatever status it was given."""


class Stop:
    """While it is entered, SIGINT and SIGTERM raise KeyboardInterrupt until the block has ended."""

    def __init__(self) -> None:
        self.signal: int | None = None  # the first that came
        self.listeners: list[Callable[[], None]] = []
        self._previous: dict[int, Any] = {}

    def __enter__(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM) if _handles_signals() else ():
            # A shell makes its background jobs ignore Ctrl-C.
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                self._previous[number] = signal.signal(number, self._stop)

    def __exit__(self, *_: object) -> None:
        if self.signal and hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_REAL, 0)
        for number, handler in self._previous.items():
            signal.signal(number, handler)
        self.check()

    def check(self) -> None:
        """Raise again what may have been discarded."""
        if self.signal:
            raise _Stopped

    def reclaim(self) -> None:
        """Take the signals back from a library that has set its own handlers."""
        for number in self._previous.keys() & {signal.SIGINT, signal.SIGTERM}:
            signal.signal(number, self._stop)

    def _stop(self, number: int, _: object) -> None:
        if not self.signal:
            self.signal = number
            if hasattr(signal, "setitimer"):
                self._previous[signal.SIGALRM] = signal.signal(signal.SIGALRM, self._repeat)
                signal.setitimer(signal.ITIMER_REAL, _REPEAT_SECONDS, _REPEAT_SECONDS)
            for listener in self.listeners:
                listener()
        raise _Stopped

    def _repeat(self, *_: object) -> None:
        """Unless the program is already tidying up after it."""
        error = sys.exception()
        while error and not isinstance(error, KeyboardInterrupt):
            error = error.__context__
        if not error:
            raise _Stopped

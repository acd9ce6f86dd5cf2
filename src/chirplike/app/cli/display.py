"""Show a run's progress: one bar on a terminal, and otherwise a few plain lines."""

import math
from typing import TextIO

from tqdm import tqdm

from chirplike.app.workflow.progress import State

_PLAIN_LINES = 5


class Display:
    def __init__(self, stream: TextIO) -> None:
        self.stream, self.lines = stream, 0
        self.bar = None
        if stream.isatty():
            self.bar = tqdm(
                desc="planning",
                total=1,
                file=stream,
                leave=False,
                dynamic_ncols=True,
                bar_format="{desc:<18} {percentage:3.0f}% |{bar}| {elapsed}{postfix}",
            )

    def show(self, state: State) -> None:
        left = (
            "waiting" if state.seconds_left is None else f"about {_rough(state.seconds_left)} left"
        )
        if self.bar is not None:
            self.bar.n = max(self.bar.n, state.share)
            self.bar.set_description_str(state.stage, refresh=False)
            self.bar.set_postfix_str(left)
        elif self.lines < (reached := int(state.share * _PLAIN_LINES)) < _PLAIN_LINES:
            self.lines = reached
            self.say(f"{state.share:4.0%}  {state.stage}, {left}")

    def say(self, text: str) -> None:
        tqdm.write(text, self.stream)
        self.stream.flush()

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()


def _rough(seconds: float) -> str:
    if seconds < 90:
        return f"{5 * max(1, math.ceil(seconds / 5))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"

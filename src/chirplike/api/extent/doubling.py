"""Carry a description from a short window to ever longer ones."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chirplike.api.extent.fitter import Fitter
from chirplike.api.extent.holding import FEW_WINDOWS, still_holds
from chirplike.api.extent.stretch import Stretch
from chirplike.core import limits
from chirplike.core.design import layout
from chirplike.io.window import Window
from chirplike.support.errors import InputError

# A voice may chance to hold for twice its window. Four times is a steady sound.
WORTH_GROWING = 4


def grown(fitter: Fitter, short: Stretch, whole: Window) -> Stretch:
    """Double the window while the description holds."""
    current, asked = short, short.window
    whole = replace(whole, why="as far as the description holds")
    while asked.length < whole.length:
        # One side may end before the other. That is worth finding out once the sound is steady.
        sides = (1 / 2, 0.0, 1.0) if current is not short else (1 / 2,)
        windows = [_doubled(fitter, asked, whole, side) for side in sides]
        holding = _holding(fitter, current, short, list(dict.fromkeys(windows)))
        if not (step := next(holding, None)):
            break
        asked, current = step
    worth_it = asked.length >= min(WORTH_GROWING * short.window.length, whole.length)
    return current if worth_it else short


def forced(fitter: Fitter, short: Stretch, whole: Window) -> Stretch:
    """To all of a window, whether the description holds or not."""
    current, asked = short, short.window
    while asked.length < whole.length:
        asked = _doubled(fitter, asked, replace(whole, fixed=False), 1 / 2)
        current = fitter.carried(evident(current), asked)
    return current


def _holding(
    fitter: Fitter, current: Stretch, first: Stretch, windows: list[Window]
) -> Iterator[tuple[Window, Stretch]]:
    start = evident(current)
    for window in windows:
        try:
            longer = fitter.carried(start, window)
        except (InputError, np.linalg.LinAlgError):
            continue
        if still_holds(longer, current, first):
            yield window, longer


def _doubled(fitter: Fitter, window: Window, whole: Window, before: float) -> Window:
    # Past the limit every step reads and filters afresh, and a tone that held so long is steady.
    limit = int(limits.MAX_UNNARROWED / fitter.record.ratio)
    length = min(2 * window.length, limit) if window.length < limit else FEW_WINDOWS * window.length
    return around(window, length, whole, before)


def around(window: Window, length: int, whole: Window, before: float = 1 / 2) -> Window:
    """A longer one within `whole`, with that share of what is new `before` it if there is room."""
    length = min(length, whole.length)
    start = whole.start if whole.fixed else window.start - int(before * (length - window.length))
    return replace(whole, start=min(max(start, whole.start), whole.stop - length), length=length)


def evident(stretch: Stretch) -> Stretch:
    """Without a glide or swell that may be chance, since a longer window would magnify it."""
    solution, components = stretch.solution, []
    places = layout(solution.components, solution.terms)
    for (own, h), its in zip(solution.rows, places, strict=True):
        # Only of a linear law does a parameter of zero mean that the effect is absent.
        if own.family.has_envelope and own.family.phase.linear and own.family.envelope.linear:
            variances = solution.uncertainty.covariance.diagonal()[its[2:]]
            is_clear = own.theta**2 > limits.ONE_PARAMETER * variances
            own = own.at(own.theta * (is_clear | np.equal(own.family.names, "alpha")))
        components += [own] * (h == 1)
    return replace(stretch, solution=solution.of(components))

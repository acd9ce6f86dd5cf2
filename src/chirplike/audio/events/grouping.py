"""Put patches together into sounds: the parts that follow each other, and those heard at once."""

import math
from collections.abc import Callable

import numpy as np
from scipy import ndimage

from chirplike.audio.events.background import LINE_BINS
from chirplike.audio.events.patches import DIP, EDGE, Patch

STEP = 1.5  # from the top of one part to the foot of the next: a fifth. Further is another animal
_TONE = 10.0  # over the background around it; without one, no longer breaks need be tried
_SHORTEST_BREAK = 3  # frames; a shorter one is hardly resolved
# How deep a break is known to be, in dB, and the share of its sides' length for which it may last.
# Song has deep breaks of a tenth of a syllable. Under noise or a tone, a call may not have paused.
_HOLD = (0.0, 7.0, 12.0, 22.0), (3.0, 0.6, 0.3, 0.08)


def apart(one: range, other: range) -> float:
    """The ratio from the top of the lower band to the foot of the higher."""
    return max(one.start / other.stop, other.start / one.stop)


def in_sequence(patches: list[Patch], background: np.ndarray, hold: float | None) -> list[Patch]:
    """Each, loudest first, takes in those that it runs into. `hold` counts frames."""
    patches = sorted(patches, key=lambda patch: -patch.level)
    firsts, stops, lows, highs = _extents(patches)
    has_tone = (background > _TONE * ndimage.median_filter(background, LINE_BINS))[3:].any()
    roots = _HOLD[1][0 if has_tone else 1] * np.sqrt(stops - firsts)
    levels, is_free, found = np.array([p.level for p in patches]), np.ones(len(patches), bool), []
    for index, whole in enumerate(patches):
        if not is_free[index]:
            continue
        is_free[index] = False
        while True:
            frames, bins = whole.frames, whole.bins
            gaps = np.maximum(firsts - frames.stop, frames.start - stops)
            reach = np.maximum(roots * math.sqrt(len(frames)), hold or 0)
            (near,) = (is_free & (gaps <= reach + _SHORTEST_BREAK)).nonzero()
            if not len(near):
                break
            near = near[(lows[near] < STEP * bins.stop) & (bins.start < STEP * highs[near])]
            others = [patches[each] for each in near]
            for each in near[gaps[near].argsort(kind="stable")]:
                is_loud = levels[each] > EDGE * whole.level
                sticks_out = firsts[each] < frames.start or stops[each] > frames.stop
                if (
                    is_loud
                    and sticks_out
                    and _goes_on(whole, patches[each], others, background, hold)
                ):
                    whole, is_free[each] = whole + patches[each], False
                    break
            else:
                break
        found.append(whole)
    return found


def at_once(patches: list[Patch], belongs: Callable[[Patch, Patch, bool], bool]) -> list[Patch]:
    """Each takes in the fainter ones that are heard with it and belong to it.

    `belongs` is also told whether the fainter lies mostly within the louder's time.
    """
    patches = sorted(patches, key=lambda patch: -patch.level)
    firsts, stops, _, _ = _extents(patches)
    is_free, found = np.ones(len(patches), bool), []
    for index, host in enumerate(patches):
        if not is_free[index]:
            continue
        is_free[index], whole = False, host
        frames = range(host.frames.start - 2, host.frames.stop + 2)
        for each in (is_free & (firsts < frames.stop) & (stops > frames.start)).nonzero()[0]:
            guest = patches[each]
            shared = guest.loudness[max(frames.start - guest.start, 0) : frames.stop - guest.start]
            is_within = shared.sum() > guest.loudness.sum() / 2
            if belongs(host, guest, is_within):
                whole, is_free[each] = whole + guest, False
        found.append(whole)
    return found


def _extents(patches: list[Patch]) -> np.ndarray:
    edges = [(p.frames.start, p.frames.stop, p.bins.start, p.bins.stop) for p in patches]
    return np.array(edges, int).reshape(-1, 4).T


def _goes_on(
    whole: Patch, part: Patch, others: list[Patch], background: np.ndarray, hold: float | None
) -> bool:
    level = min(whole.level, part.level)
    earlier, later = sorted((each.above(DIP * level) for each in (whole, part)), key=min)
    between = range(earlier.stop, later.start)
    if not between:
        shared = min(earlier.stop, later.stop) - later.start
        # Two animals may call at once, but a call's parts in two bands take turns.
        return apart(whole.bins, part.bins) <= 1 or 2 * shared < min(len(earlier), len(later))
    loudness = whole.during(between)
    for other in others:
        other.add_to(loudness, between)
    length = np.count_nonzero(loudness < DIP * level)
    if hold is not None:
        gap = max(part.frames.start - whole.frames.stop, whole.frames.start - part.frames.stop)
        return bool(length <= hold or 0 < gap <= hold)
    if length <= _SHORTEST_BREAK:
        return True
    # A steady tone hides a call that crosses it.
    low, high = sorted(int(each.spectrum.argmax()) for each in (whole, part))
    hidden = background[low : high + 1].max() / max(background[low], background[high])
    depth_db = 10 * math.log10(level / (loudness.min() + 3 * hidden))
    # By the geometric mean, so that a speck of noise has to lie close.
    allowed = np.interp(depth_db, *_HOLD) * math.sqrt(whole.sounding * part.sounding)
    return bool(length <= allowed)

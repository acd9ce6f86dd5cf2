"""Where a sound begins and ends. No model fits the silence before an abrupt onset."""

import numpy as np

_GAP_COST = 3  # a gap is bridged if the sound goes on beyond it for three times as long
_LOUD_SAMPLE = 0.3  # of the highest sample nearby


def loud_run(power: np.ndarray, peak: int, threshold: float) -> tuple[int, int]:
    """The stretch around `peak` that is above the threshold, but for brief dips such as beats."""
    votes = np.where(power > threshold, 1, -_GAP_COST)
    before, after = votes[peak::-1].cumsum().argmax(), votes[peak:].cumsum().argmax()
    return peak - int(before), peak + int(after) + 1


def silent_lead(before: np.ndarray, window: np.ndarray) -> int:
    """How many of a window's first samples belong to a silence `before` it, 20 dB below it."""
    if len(before) == 0:
        return 0
    sizes = np.abs(window[: len(window) // 2] - before.mean())
    lead = int(np.argmax(sizes >= _LOUD_SAMPLE * sizes.max()))
    # The lead's second half may already hold the rise of the first cycle.
    quiet = max(before.var(), np.mean(sizes[: lead // 2 + 1] ** 2))
    return lead if quiet < 0.01 * window.var() else 0

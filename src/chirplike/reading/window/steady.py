"""Find a loud, steady stretch of a recording in one pass and constant memory."""

from collections.abc import Iterable

import numpy as np

_HOPS = 8  # a window is tried at every eighth of its length
# A click in silence is steady nowhere; this small weight on plain loudness still finds it.
_LOUDNESS_WEIGHT = 0.01


def steadiest_start(blocks: Iterable[np.ndarray], length: int) -> int:
    """Where the best window of about `length` samples begins."""
    hop = max(1, length // _HOPS)
    pending = means = variances = np.empty(0)
    first_hop = best_hop = 0
    best_score = -np.inf
    for block in blocks:
        pending = np.concatenate([pending, block])
        whole = len(pending) // hop * hop
        hops, pending = pending[:whole].reshape(-1, hop), pending[whole:]
        means = np.concatenate([means, hops.mean(axis=1)])
        variances = np.concatenate([variances, hops.var(axis=1)])
        if len(means) < _HOPS:
            continue
        scores = _scores(means, variances)
        if scores.max() > best_score:
            best_score, best_hop = scores.max(), first_hop + int(scores.argmax())
        first_hop += len(scores)
        means, variances = means[len(scores) :], variances[len(scores) :]
    return best_hop * hop


def _scores(means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Per window: the level of its quietest quarter, times that level's ratio to the loudest."""
    count = len(means) - _HOPS + 1
    hop_means = np.stack([means[hop : hop + count] for hop in range(_HOPS)])
    hop_variances = np.stack([variances[hop : hop + count] for hop in range(_HOPS)])
    # Power is taken about the window's own mean, so that an offset is not loudness.
    power = hop_variances + (hop_means - hop_means.mean(axis=0)) ** 2
    levels = np.sqrt(power[0::2] + power[1::2])
    quietest, loudest = levels.min(axis=0), levels.max(axis=0)
    steadiness = np.divide(quietest, loudest, out=np.zeros(count), where=loudest > 0)
    return quietest * steadiness + _LOUDNESS_WEIGHT * levels.mean(axis=0)

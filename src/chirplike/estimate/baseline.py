"""A decaying baseline under a ring-down, which is a damped tone at 0 Hz."""

import math
from dataclasses import replace

import numpy as np

from chirplike.core.components import LAMBDA1, ORIGIN, Kind, at_rest, envelopes
from chirplike.estimate.description import Description
from chirplike.estimate.significance import ONE_PARAMETER, false_alarms
from chirplike.inputs.limits import FALSE_ALARM


def with_baseline(current: Description) -> Description | None:
    """In place of a chosen trend, if it is significant and does better than that."""
    problem, sampling = current.problem, current.problem.sampling
    if at_rest(current.rates).any() or sampling.band:
        return None
    level = replace(current, terms=problem.settings.terms)
    # From once over the window, below which it is a line, to four samples, which is a click.
    decays = 2.0 ** np.arange(0, math.log2(max(sampling.count / 4, 2))) / sampling.span
    rates = np.zeros((len(decays), 6))
    rates[:, LAMBDA1], rates[:, ORIGIN] = -decays, sampling.first
    shapes = level.unexplained(sampling.whiten(envelopes(rates, sampling)))
    gains = (shapes @ level.residuals) ** 2 / (np.vecdot(shapes, shapes) + 1e-300)
    if gains.max() * problem.n < ONE_PARAMETER * level.sse:  # hopeless even in white noise
        return None
    trial = level.plus(Kind.DAMPED, rates[gains.argmax()]).refined().refined()
    in_range = decays[0] < -trial.rates[-1, LAMBDA1] < 2 * decays[-1]
    significant = in_range and false_alarms(trial, level)[-1] < FALSE_ALARM
    return trial if significant and trial.beats_in_red_noise(current) else None

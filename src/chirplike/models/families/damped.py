"""For ring-downs: a tone that decays exponentially from the start of the window."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from chirplike.core.component import Component, joined
from chirplike.core.false_alarms import false_alarms
from chirplike.core.family import Family
from chirplike.core.laws import Exponential, Polynomial
from chirplike.core.limits import FALSE_ALARM, ONE_PARAMETER
from chirplike.core.problem import Problem
from chirplike.core.samples import Sampling
from chirplike.core.solution import Solution
from chirplike.core.spectra import dft, dft_frequencies
from chirplike.models.families.sinusoid import as_steady_start
from chirplike.models.model import Model
from chirplike.models.scans.gridded import Gridded
from chirplike.models.select.candidates import is_distinct
from chirplike.models.select.criterion import beats_in_red_noise
from chirplike.models.select.finishing import refined
from chirplike.models.select.proposals import best_component

_OVERSAMPLING = 4
_FASTEST = 0.25  # per sample


class _Damped(Family):
    noun = "damped tone"
    shown = ("alpha", "decay", "q_factor", "amplitude", "phase")

    @cached_property
    def derived(self) -> tuple[str, ...]:
        return (*super().derived, "q_factor")

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.derived, "gamma", "lambda1", "lambda2")

    def derive(self, component: Component, sampling: Sampling) -> dict[str, np.ndarray]:
        values = super().derive(component, sampling)
        decay = np.copysign(np.maximum(np.abs(values["decay"]), 1e-50), values["decay"])
        # By the tangent at the last of the batch, which is the estimate: 1/decay may have a pole.
        alpha = component.parameter("alpha") + sampling.carrier
        q = alpha * np.sign(alpha[-1]) / (2 * decay[-1])
        return values | {"q_factor": q * (2 - decay / decay[-1])}

    def reported_origin(self, component: Component, sampling: Sampling) -> float:
        return sampling.first

    def companion(self, current: Solution) -> Solution | None:
        return (_hidden_by_the_trend if current.sampling.is_complex else _with_baseline)(current)

    def trials(self, component: Component, problem: Problem) -> float:
        return problem.sampling.bandwidth * problem.sampling.span / 2


def _starts(problem: Problem) -> Component:
    """The best point at each of the two best decays, from one zero-padded FFT for each decay.

    Neighbouring decays differ twofold, and half such a step keeps 97% of a tone's gain.
    """
    gridded = Gridded.of(problem.signal, problem.sampling)
    y, n = gridded.values, len(gridded.values)
    decays = np.append(0.0, 2.0 ** np.arange(np.log2(_FASTEST * n)) / n)
    envelopes = np.exp(-np.minimum(decays[:, None] * np.arange(n), 100.0))
    length = _OVERSAMPLING << (n - 1).bit_length()
    gains = np.abs(dft(envelopes * y, length)) ** 2
    gains /= np.vecdot(envelopes, envelopes * gridded.weights)[:, None]
    alphas = dft_frequencies(length, problem.sampling.parts)
    if not problem.sampling.is_complex:
        # A tone must turn before it dies away, or it is a trend.
        edge = np.maximum(np.pi / n, 2 * decays)[:, None]
        gains[(alphas < edge) | (alphas > np.pi - edge)] = 0.0
    best = np.argsort(-gains.max(axis=1), kind="stable")[:2]
    found = Component.of(DAMPED, 1.0, alpha=alphas[gains[best].argmax(1)], lambda1=-decays[best])
    starts = gridded.at_own_times(found)
    return starts if problem.sampling.even else joined([starts, as_steady_start(DAMPED, problem)])


DAMPED: Family = _Damped("damped", Polynomial(1), Exponential(1), search=_starts)


def _hidden_by_the_trend(current: Solution) -> Solution | None:
    """In complex samples, a line at or near 0 Hz is one like any other."""
    if current.terms == (problem := current.problem).terms:
        return None
    level = replace(current, terms=problem.terms)
    trial = refined(level.plus(*best_component(DAMPED, problem.on(level.residuals)).components))
    significant = is_distinct(trial) and false_alarms(trial, level)[-1] < FALSE_ALARM
    return trial if significant and beats_in_red_noise(trial, current) else None


def _with_baseline(current: Solution) -> Solution | None:
    """A decay at 0 Hz in place of a chosen trend, if it is significant and does better."""
    problem, sampling = current.problem, current.sampling
    if current.at_rest.any() or sampling.band:
        return None
    level = replace(current, terms=problem.terms)
    # From once over the window, below which it is a line, to four samples, which is a click.
    decays = 2.0 ** np.arange(0, math.log2(max(sampling.count / 4, 2))) / sampling.span
    starts = replace(Component.of(DAMPED, sampling.first, lambda1=-decays), held=True)
    shapes = level.linear.unexplained(sampling.whiten(starts.envelope(sampling)))
    gains = (shapes @ level.residuals) ** 2 / (np.vecdot(shapes, shapes) + 1e-300)
    if gains.max() * problem.n < ONE_PARAMETER * level.sse:  # hopeless even in white noise
        return None
    trial = refined(refined(level.plus(starts[gains.argmax()])))
    in_range = decays[0] < -trial.components[-1].parameter("lambda1") < 2 * decays[-1]
    significant = in_range and false_alarms(trial, level)[-1] < FALSE_ALARM
    return trial if significant and beats_in_red_noise(trial, current) else None


MODEL = Model(DAMPED)

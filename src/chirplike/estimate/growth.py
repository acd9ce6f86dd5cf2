"""Grow a description one component at a time, while each new one is resolved."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from chirplike.core.components import (
    ALPHA,
    DURATION_IN_DEVIATIONS,
    ORIGIN,
    Kind,
    energy_moments,
    envelopes,
    frequencies,
    in_full,
)
from chirplike.core.design import estimated, jacobian
from chirplike.estimate.description import LEVEL, Description, Problem
from chirplike.estimate.objective import CROWDED
from chirplike.support import progress

# From a residual to the kind and the rates of the best component to add.
Proposer = Callable[[np.ndarray], tuple[Kind, np.ndarray]]

_LEAST_STANDARD_ERRORS = 4  # of an amplitude
# A component that lies on a stronger one mostly mends its shape, so it needs this share of the
# strongest to be worth a row. A chirplet can take almost any shape, so it needs more.
_MENDING_LEVEL, _MENDING_LEVEL_OF_CHIRPLETS = 0.01, 0.1
_OVERLAPPING = 0.5
_LOOK_AHEAD = 2
_COLOURED = 0.3  # correlation of neighbouring samples


def grown(problem: Problem, propose: Proposer, kind: Kind) -> Description:
    """With `p` set, exactly that many components, resolved or not."""
    settings, current = problem.settings, _known(problem, kind)
    room = problem.sampling.room(settings.terms) // kind.parameters
    limit = min(settings.max_components, room)
    may_grow = limit > current.size
    tried = [current.row]
    while current.size < (limit if settings.p is None else settings.p):
        progress.report("adding components", current.size, settings.p or limit)
        trials = _trials(current, propose)
        if settings.p is None:
            trials = (t for t in trials if t.size <= limit and _is_resolved(t, current))
        exact = settings.p is None and current.sse <= problem.floor
        if exact or (larger := next(trials, None)) is None:
            return replace(current, tried=tried)
        current = larger.with_best_trend()
        tried.append(current.row)
    if settings.p is not None:
        return current
    at_limit = may_grow and current.sse > problem.floor
    if at_limit and limit == room:  # in a short series, even one component can be at the limit
        at_limit = _is_resolved(next(_trials(current, propose)), current)
    return replace(current, tried=tried, at_limit=at_limit)


def _known(problem: Problem, kind: Kind) -> Description:
    """A component at each known frequency; usually none."""
    if not (known := problem.sampling.known):
        return problem.nothing
    rates = np.zeros((len(known), 6))
    rates[:, ALPHA], rates[:, ORIGIN] = known, problem.sampling.first
    own = rates if kind.has_envelope else rates[:, :2]
    start = replace(problem.nothing, kinds=np.full(len(known), kind), rates=own)
    # An envelope can change much on the way, so it is refined afresh.
    return start.refined().refined().with_best_trend()


def _trials(current: Description, propose: Proposer) -> Iterator[Description]:
    """Larger descriptions to try in turn, the first with the strongest component that is left."""

    def extended(base: Description, residuals: np.ndarray) -> Description:
        kind, own = propose(residuals)
        rates = np.vstack([base.rates, own]) if base.size else own[None]
        return replace(base, kinds=np.append(base.kinds, kind), rates=rates).refined()

    yield (trial := extended(current, current.residuals))
    # Sweeps that share a band are one another's noise, which hides even the first of them.
    before = current
    for _ in range(0 if current.size else _LOOK_AHEAD):
        if not trial.beats_in_red_noise(before) or not _can_be_told_apart(trial, before):
            break
        before, trial = trial, extended(trial, trial.residuals)
        yield trial
    # In red noise, the strongest peak is not the one that stands out most.
    if abs(current.surroundings.correlation) > _COLOURED:
        yield extended(current, current.surroundings.whitened)


def _is_resolved(trial: Description, before: Description) -> bool:
    """Whether the new components stand out from the noise, and all can be told apart."""
    new = slice(before.size, None)
    needed = trial.problem.per_parameter * Kind(trial.kinds[-1]).parameters
    return bool(
        np.all(trial.gains[new] > needed * trial.noise[new])
        and trial.beats_in_red_noise(before)
        and _can_be_told_apart(trial, before)
        and np.all(_amplitudes_in_standard_errors(trial)[trial.free] >= _LEAST_STANDARD_ERRORS)
    )


def _can_be_told_apart(trial: Description, before: Description) -> bool:
    """From one another, from a trend, and from a blemish on a stronger component."""
    gain = min(before.sse - trial.sse, trial.gains[-1])
    level = _MENDING_LEVEL_OF_CHIRPLETS if trial.kinds[-1] == Kind.CHIRPLET else _MENDING_LEVEL
    mends = gain < level * trial.energies.max() and _overlaps(trial).max() > _OVERLAPPING
    apart = trial.linear.inflation.max() <= CROWDED and _cycles(trial)[trial.free].min() >= 1
    return bool(apart and not mends and gain > LEVEL * trial.trendless_energy())


def _tracks(description: Description) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each component's frequency and share of its energy at each time, and its duration."""
    sampling, rates = description.problem.sampling, in_full(description.rates)
    turns = sampling.cycles(frequencies(rates, sampling.times))
    energy = (envelopes(rates, sampling) * sampling.roots) ** 2
    durations = DURATION_IN_DEVIATIONS * energy_moments(rates, sampling)[1]
    return turns, energy / energy.sum(axis=1, keepdims=True), durations


def _cycles(description: Description) -> np.ndarray:
    """A component with less than one cycle is a trend or a click."""
    turns, energy, durations = _tracks(description)
    return np.vecdot(turns, energy) * durations


def _overlaps(description: Description) -> np.ndarray:
    """The share of the last component's energy that is within the bandwidth of each other one."""
    turns, energy, durations = _tracks(description)
    near = np.abs(turns[:-1] - turns[-1]) < (1 / durations[:-1] + 1 / durations[-1])[:, None]
    sounding = energy[:-1] > LEVEL * energy[:-1].max(axis=1, keepdims=True)
    return np.append((near & sounding) @ energy[-1], 0.0)


def _amplitudes_in_standard_errors(description: Description) -> np.ndarray:
    estimate, terms = description.estimate, description.terms
    derivatives = estimate.sampling.whiten(jacobian(estimate, terms)[0, estimated(estimate, terms)])
    gram = derivatives @ derivatives.T
    norms = np.sqrt(gram.diagonal()) + 1e-150
    scales = np.outer(norms, norms)
    covariance = np.linalg.inv(gram / scales + 1e-13 * np.eye(len(gram))) / scales
    pairs = np.arange(2 * description.size).reshape(-1, 2)
    amplitudes = description.linear.amplitudes[0]
    squares = (amplitudes**2).sum(axis=1)
    blocks = covariance[pairs[:, :, None], pairs[:, None]]
    radial = np.abs(np.einsum("ki,kij,kj->k", amplitudes, blocks, amplitudes))
    return squares / np.sqrt(radial * description.noise + 1e-300)

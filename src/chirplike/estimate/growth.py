"""Grow a description one component at a time, while each new one is resolved."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chirplike.core.components import (
    ALPHA,
    DURATION_IN_DEVIATIONS,
    ORIGIN,
    Kind,
    at_rest,
    energy_moments,
    envelopes,
    frequencies,
    in_full,
)
from chirplike.estimate.baseline import with_baseline
from chirplike.estimate.description import LEVEL, Description, Problem, Proposer
from chirplike.estimate.objective import CROWDED
from chirplike.estimate.refine import FINE
from chirplike.estimate.significance import NEARLY, false_alarms, is_short
from chirplike.estimate.surroundings import CHANCE_SPREAD
from chirplike.inputs.limits import FALSE_ALARM
from chirplike.support import progress

# A component that lies on a stronger one mostly mends its shape, so it needs this share of that
# one to be worth a row. One with an envelope can take almost any shape, so it needs more, and of
# the strongest of all.
MENDING_LEVEL, MENDING_LEVEL_WITH_ENVELOPE = 0.01, 0.1
# Mending takes one term of a series and leaves the next few, at over a tenth of itself. A true
# neighbour leaves noise.
_LEFT_BY_MENDING, _NEXT_TERMS = 0.1, 4
# Components that are one another's noise hide even the first. Three is as many as a short series
# has room for.
_LOOK_AHEAD = 2
_PASSED_OVER = 3  # peaks that are no components: a drift, and both skirts of a line
# Distortion is quoted over ten harmonics. More faint lines than that are the texture of a voice,
# or of rounding, and no longer something that stands on noise.
_MOST_FAINT = 10


def grown(problem: Problem, propose: Proposer, kind: Kind) -> Description:
    """Down to `LEVEL` or, with `p` set, exactly that many components, resolved or not."""
    settings, current = problem.settings, _known(problem, kind)
    if settings.p is not None:
        while current.size < settings.p:
            progress.report("adding components", current.size, settings.p)
            current = _extended(current, propose, current.residuals).with_best_trend()
        return current
    limit, first = _limit(problem, kind), current
    current = _continued(replace(first, tried=[first.row]), propose, kind, limit, LEVEL)
    if at_rest(current.rates).all():  # a baseline with no tone on it is a trend
        current = replace(first, tried=current.tried)
    at_limit = first.size < limit == current.size and current.sse > problem.floor
    if at_limit and limit < settings.max_components:  # a short series may be complete even so
        at_limit = _is_resolved(_extended(current, propose, current.residuals), current, LEVEL)
    return current.having(at_limit=at_limit)


def deepened(loud: Description) -> Description:
    """With the components below `LEVEL` too, if they are few and so leave only noise."""
    if not loud.resume:
        return _confirmed(loud)
    kind = Kind(loud.kinds[0])
    limit = min(_limit(loud.problem, kind), loud.size + _MOST_FAINT + 1)
    deep = _continued(loud, loud.resume, kind, limit, 0.0)
    return _confirmed(deep if deep.size <= loud.size + _MOST_FAINT else loud)


def _confirmed(description: Description) -> Description:
    """Fully refined, and without any lesser component that then no longer stands out."""
    while description.size > 1:
        description = description.refined(FINE)
        chances = false_alarms(description) * description.free
        chances[description.energies.argmax()] = 0.0
        if chances.max() < FALSE_ALARM:
            break
        kept = np.arange(description.size) != chances.argmax()
        kinds, rates = description.kinds[kept], description.rates[kept]
        description = replace(description, kinds=kinds, rates=rates, at_limit=False)
    return description


def _limit(problem: Problem, kind: Kind) -> int:
    room = problem.sampling.room(problem.settings.terms) // kind.parameters
    # Half as many parameters as samples would deny a short ring-down its only component.
    spare = problem.sampling.room(problem.settings.terms, half=False) >= kind.parameters
    return min(problem.settings.max_components, max(room, spare))


def _continued(
    current: Description, propose: Proposer, kind: Kind, limit: int, level: float
) -> Description:
    while current.size < limit and current.sse > current.problem.floor:
        progress.report("adding components", current.size, limit)
        larger = with_baseline(current) if kind is Kind.DAMPED else None
        if not (larger := larger or _next(current, propose, limit)):
            break
        if _last_gain(larger, current) <= level * larger.trendless_energy() and current.size:
            return current.having(resume=propose)
        larger = larger.with_best_trend()
        current = larger.having(tried=[*current.tried, larger.row])
    return current


def _next(current: Description, propose: Proposer, limit: int) -> Description | None:
    failed = []
    for trial in _trials(current, propose):
        if trial.size <= limit and _is_resolved(trial, current, 0.0):
            return trial
        failed.append(trial)
    if [trial.size for trial in failed[:2]] != [1, 2] or is_short(current.problem.sampling):
        return None
    # A sweep of another shape than the model's is its own noise, which overstates its chance. With
    # what it leaves fitted too, its chance is understated. Their geometric mean decides.
    alone, helped = (false_alarms(trial)[0] for trial in failed[:2])
    return failed[0] if alone < NEARLY and alone * helped < FALSE_ALARM**2 else None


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


def _extended(base: Description, propose: Proposer, residuals: np.ndarray) -> Description:
    larger = base.plus(*propose(residuals)).refined()
    # In a short series, a tone and a trend hide each other.
    return larger.with_best_trend() if is_short(base.problem.sampling) else larger


def _trials(current: Description, propose: Proposer) -> Iterator[Description]:
    """Larger descriptions to try in turn, the first with the strongest component that is left."""
    yield (first := _extended(current, propose, current.residuals))
    before, trial, problem = current, first, current.problem
    for _ in range(_LOOK_AHEAD if is_short(problem.sampling) or not current.size else 0):
        if not trial.beats_in_red_noise(before) or not _can_be_told_apart(trial, before):
            break
        if trial.parameters + Kind(trial.kinds[-1]).parameters >= problem.n:
            break
        before, trial = trial, _extended(trial, propose, trial.residuals)
        yield trial
    # In coloured noise the strongest peak is not the most evident. Nor must a drift or a skirt
    # hide the peaks behind it; but behind a sweep's skirt lies only more of the same.
    failed, searched = first, current
    for _ in range(_PASSED_OVER):
        if not _can_be_told_apart(failed, current):
            if failed.kinds[0] in (Kind.CHIRP, Kind.CHIRPLET) and current.size:
                return
            searched = searched.plus(failed.kinds[-1], failed.rates[-1])
        elif failed is not first or not current.surroundings.is_coloured:
            return
        yield (failed := _extended(current, propose, searched.surroundings.flattened))


def _is_resolved(trial: Description, before: Description, level: float) -> bool:
    """Whether all the components stand out from the noise, and can be told apart."""
    if not _can_be_told_apart(trial, before):
        return False
    chances = false_alarms(trial, before if trial.size == before.size + 1 else None)
    loud = _last_gain(trial, before) > level * trial.trendless_energy()
    return bool(loud and chances[trial.free].max() < FALSE_ALARM)


def _last_gain(trial: Description, before: Description) -> float:
    gain = float(trial.gains[-1])
    return min(before.sse - trial.sse, gain) if trial.terms == before.terms else gain


def _can_be_told_apart(trial: Description, before: Description) -> bool:
    """From one another, from a trend, and from a blemish on a stronger component."""
    if trial.linear.inflation.max() > CROWDED:
        return False
    turns, energy, durations = _tracks(trial)
    # With less than one cycle, a component is a trend or a click.
    if (np.vecdot(turns, energy) * durations)[trial.free].min() < 1:
        return False
    near = np.abs(turns[:-1] - turns[-1]) < (1 / durations[:-1] + 1 / durations[-1])[:, None]
    sounding = energy[:-1] > LEVEL * energy[:-1].max(axis=1, keepdims=True)
    lies_on = (near & sounding) @ energy[-1] > 1 / 2
    gain, needed = _last_gain(trial, before), MENDING_LEVEL * trial.energies[:-1][lies_on]
    # Two envelopes can also share out one tone, which doubles their variances.
    if trial.rates.shape[1] > 2 and (lies_on.any() or trial.linear.inflation[0, -1] > 2):
        needed = MENDING_LEVEL_WITH_ENVELOPE * trial.energies
    if gain >= needed.max(initial=0):
        return True
    noise = 2 * _NEXT_TERMS * np.median(trial.surroundings.spectrum)
    return _left_beside_last(trial, energy[-1]) < min(
        _LEFT_BY_MENDING * gain, CHANCE_SPREAD * noise
    )


def _left_beside_last(trial: Description, energy: np.ndarray) -> float:
    """The residual's energy that a slow modulation of the last component could take."""
    t = trial.problem.sampling.times
    tau = t - energy @ t
    powers = (tau / np.sqrt(energy @ tau**2 + 1e-300)) ** np.arange(1, _NEXT_TERMS + 1)[:, None]
    pair = trial.linear.design[0, 2 * trial.size - 2 :][:2]
    rows = trial.unexplained((powers[:, None] * pair).reshape(-1, len(t)))
    sums = rows @ trial.residuals
    return float(sums @ np.linalg.lstsq(rows @ rows.T, sums, 1e-10)[0])


def _tracks(description: Description) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each component's frequency and share of its energy at each time, and its duration."""
    sampling, rates = description.problem.sampling, in_full(description.rates)
    turns = sampling.cycles(frequencies(rates, sampling.times))
    energy = (envelopes(rates, sampling) * sampling.roots) ** 2
    durations = DURATION_IN_DEVIATIONS * energy_moments(rates, sampling)[1]
    return turns, energy / energy.sum(axis=1, keepdims=True), durations

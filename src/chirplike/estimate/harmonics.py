"""Describe a signal as one harmonic series: its pitch, its octave and its number of harmonics."""

from dataclasses import replace

import numpy as np

from chirplike.core.components import ALPHA, Kind, about, frequencies
from chirplike.core.design import design_matrix
from chirplike.estimate.description import LEVEL, Description, Problem
from chirplike.estimate.objective import CROWDED
from chirplike.estimate.proposals import steady_starts
from chirplike.estimate.significance import false_alarms
from chirplike.estimate.surroundings import Surroundings
from chirplike.inputs.limits import FALSE_ALARM
from chirplike.search.gridded import Gridded
from chirplike.search.pitches import pitch_starts

# f₀/2 and f₀/3 contain the true series, and their spare harmonics soak up jitter. Those harmonics
# count only with a share of the energy, and with several times the residual's beside them.
_LEAST_SHARE, _EVIDENT_SHARE, _CONTRAST = 0.01, 0.2, 8.0
_FEW_HARMONICS = 3  # past these, one alone could be hum or a ringing formant
_FIRST_ENERGY = 0.9  # a start is first refined on the lowest harmonics that hold this share
# Jitter raises the floor beside a voice's strong harmonics by tens of dB; chance, by up to five.
_SKIRTS = 10


def harmonic_series(problem: Problem, low: float, high: float) -> Description:
    """The best series whose fundamental is from `low` to `high` radians per sample."""
    nothing, fixed = problem.nothing, problem.settings.p
    if fixed == 0 or (fixed is None and nothing.sse <= problem.floor):
        return nothing
    blank = replace(nothing, kinds=np.array([Kind.HARMONIC]))
    if known := problem.sampling.known:
        rates = np.array([[known[0], 0, 0, 0, 0, problem.sampling.middle]])
        series = _counted(_first_fit(replace(blank, rates=rates)).with_best_trend())
        return replace(series, harmonics=fixed or series.harmonics).refined()
    starts = _starts(nothing, low, high)
    found: list[Description] = []
    for start in starts:
        rough = _in_best_octave(_first_fit(replace(blank, rates=start[None])), low, high)
        if not any(abs(pitch(rough) / pitch(other) - 1) < 0.002 for other in found):
            found.append(_counted(rough).refined())
    # Refinement may leave the range, or shrink the envelope until the harmonics merge.
    inside = [
        series
        for series in found
        if low <= pitch(series) <= high and series.linear.inflation.max() <= CROWDED
    ]
    best = min(inside or [_counted(replace(blank, rates=starts[:1]))], key=_cost)
    best = _counted(_in_best_octave(best.with_best_trend(), low, high))
    if fixed is not None:
        return replace(best, harmonics=fixed).refined().with_best_trend()
    if not inside or false_alarms(best).min() >= FALSE_ALARM:
        return replace(nothing, tried=[nothing.row, best.row])
    # The series is complete at the Nyquist frequency; only the user's limit can cut it short.
    at_limit = best.size == problem.settings.max_components < _below_nyquist(best)
    return replace(best, tried=[nothing.row], at_limit=at_limit and _matters_beyond(best))


def with_faint_harmonics(series: Description) -> Description:
    """Those below `LEVEL` too, where the rest is noise rather than the skirts of the loud ones."""
    full = _with_all(series)
    level = full.noise * _SKIRTS > full.noise[full.energies.argmax()]
    chances = false_alarms(full)
    clear = np.flatnonzero(level & (chances * full.size < FALSE_ALARM)) + 1
    count = int(clear.max(initial=0))
    return replace(series, harmonics=count).refined() if count > series.size else series


def _starts(nothing: Description, low: float, high: float) -> np.ndarray:
    sampling = nothing.problem.sampling
    gridded = Gridded.of(nothing.residuals, sampling, whole_band=True)
    bounds = low * gridded.step, min(high * gridded.step, np.pi)
    starts = (
        []
        if sampling.even
        else [steady_starts(nothing.residuals, replace(sampling, band=(low, high)))]
    )
    if bounds[0] < bounds[1]:
        starts.insert(0, gridded.at_own_times(pitch_starts(gridded.values, *bounds)))
    return np.vstack(starts)


def pitch(series: Description) -> float:
    """At the middle of the window."""
    return float(about(series.rates, series.problem.sampling.middle)[0, ALPHA])


def prominent(series: Description, noise: np.ndarray) -> np.ndarray:
    """Which harmonics stand out from their surroundings, and are within the level."""
    floor = np.maximum(LEVEL * series.trendless_energy(), series.problem.per_parameter * noise)
    return series.gains > floor


def _below_nyquist(series: Description) -> int:
    sampling = series.problem.sampling
    n, highest = sampling.span, np.abs(frequencies(series.rates, sampling.times)).max()
    return int((sampling.highest - 2 * np.pi / n) / max(highest, np.pi / n))


def _with_all(series: Description) -> Description:
    problem = series.problem
    most = min(problem.settings.max_components, _below_nyquist(series), (problem.n // 2 - 5) // 2)
    full = replace(series, harmonics=max(most, 1))
    # Where every period lacks the same part, high harmonics grow huge and cancel inside it.
    while not problem.sampling.complete and full.size > 1 and full.linear.inflation.max() > CROWDED:
        full = replace(series, harmonics=full.size * 3 // 4)
    return full


def _first_fit(start: Description) -> Description:
    """High harmonics would trap a rough start in a side lobe."""
    energy = np.cumsum(_with_all(start).energies)
    count = int(np.searchsorted(energy, _FIRST_ENERGY * energy[-1])) + 1
    return replace(start, harmonics=count).refined()


def _counted(series: Description) -> Description:
    """With harmonics up to where they stop paying for themselves."""
    full = _with_all(series)
    evidence = np.where(full.energies > LEVEL * full.trendless_energy(), full.gains / full.noise, 0)
    count = int(np.cumsum(evidence - series.problem.per_parameter).argmax()) + 1
    return replace(series, harmonics=count)


def _cost(series: Description) -> float:
    """A dense comb explains much of anything, so each harmonic pays for the noise around it."""
    return series.sse + series.problem.per_parameter * float(series.noise.sum())


def _in_best_octave(series: Description, low: float, high: float) -> Description:
    full = _with_all(series)
    strongest = int(full.energies.argmax()) + 1
    for factor in range(strongest, 1, -1):
        allowed = strongest % factor == 0 and factor * pitch(series) <= high
        if allowed and not _has_own_harmonics(full, factor):
            return _scaled(series, factor)
    for factor in (2, 3):
        lower = _scaled(series, 1 / factor)
        if pitch(lower) >= low and _has_own_harmonics(_with_all(lower), factor):
            return lower
    return series


def _scaled(series: Description, factor: float) -> Description:
    rates = series.rates * [factor, factor, factor, 1, 1, 1]
    return replace(series, rates=rates, harmonics=max(round(series.harmonics / factor), 1))


def _has_own_harmonics(series: Description, factor: int) -> bool:
    """Whether the harmonics that `factor` times its pitch would lack are really there."""
    # Through gaps, harmonics above this comb's last leak into its spare teeth.
    incomplete = not series.problem.sampling.complete
    if incomplete and _with_all(_scaled(series, factor)).sse < series.sse:
        return False
    spare, waves = np.arange(1, series.size + 1) % factor > 0, series.waves
    beside, energies = _energies_beside(series), series.energies

    def hold(share: float, own: np.ndarray) -> bool:
        return energies[own].sum() > max(share * energies.sum(), _CONTRAST * beside[own].sum())

    if hold(_EVIDENT_SHARE, spare & prominent(series, series.noise)):
        return True
    # Weak ones are judged by what the higher pitch would leave: a dense comb takes noise too.
    left = Surroundings(
        series.residuals + waves[spare].sum(axis=0), series.problem.sampling, series.problem.floor
    )
    own = spare & prominent(series, left.variance_for(waves, series.frequencies))
    loudest = np.argmax(energies * own)
    if max(loudest, energies.argmax()) >= _FEW_HARMONICS:
        own[loudest] = False
    return hold(_LEAST_SHARE, own)


def _energies_beside(series: Description) -> np.ndarray:
    """The residual's, midway between each harmonic and its two neighbours."""
    halved, count = _scaled(series, 0.5), 2 * series.size + 1
    sampling = series.problem.sampling
    raw = design_matrix(halved.rates[None], sampling, 0, count).reshape(count, 2, -1)[::2]
    waves = sampling.whiten(raw)
    between = (
        2 * ((waves @ series.residuals) ** 2).sum(axis=1) / np.vecdot(waves, waves).sum(axis=1)
    )
    return (between[:-1] + between[1:]) / 2


def _matters_beyond(series: Description) -> bool:
    """Whether most of the residual lies above the last harmonic, in lines that stand out."""
    more = replace(series, harmonics=min(2 * series.size, _below_nyquist(series)))
    return more.size < series.problem.n // 4 and more.sse < series.sse / 2

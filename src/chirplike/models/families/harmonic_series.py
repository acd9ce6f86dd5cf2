"""Describe a signal as one harmonic series: its pitch, its octave and its number of harmonics."""

from dataclasses import replace

import numpy as np

from chirplike.core.component import Component, joined
from chirplike.core.design import design_matrix
from chirplike.core.false_alarms import false_alarms
from chirplike.core.family import Family
from chirplike.core.limits import FALSE_ALARM
from chirplike.core.noise.floor import NoiseFloor
from chirplike.core.objective import CROWDED
from chirplike.core.problem import Problem
from chirplike.core.solution import Solution
from chirplike.models.families.sinusoid import as_steady_start
from chirplike.models.scans.gridded import Gridded
from chirplike.models.scans.pitches import pitch_starts
from chirplike.models.select.criterion import LEVEL, order_row
from chirplike.models.select.finishing import refined
from chirplike.models.select.trends import nothing, with_best_trend

# f₀/2 and f₀/3 contain the true series, and their spare harmonics soak up jitter. Those harmonics
# count only with a share of the energy, and with several times the residual's beside them.
_LEAST_SHARE, _EVIDENT_SHARE, _CONTRAST = 0.01, 0.2, 8.0
_FEW_HARMONICS = 3  # past these, one alone could be hum or a ringing formant
_FIRST_ENERGY = 0.9  # a start is first refined on the lowest harmonics that hold this share
# Jitter raises the floor beside a voice's strong harmonics by tens of dB; chance, by up to five.
_SKIRTS = 10


def harmonic_series(family: Family, problem: Problem, low: float, high: float) -> Solution:
    """The best series whose fundamental is from `low` to `high` radians per sample, if any."""
    blank, fixed = nothing(problem), problem.settings.p
    if fixed == 0 or (fixed is None and blank.sse <= problem.floor):
        return blank
    if known := problem.sampling.known:
        held = replace(Component.of(family, problem.sampling.middle, alpha=known[0]), held=True)
        series = _counted(with_best_trend(_first_fit(blank.plus(held))))
        return refined(_with(series, fixed or series.size))
    best, is_sound = best_series(family, blank, low, high)
    if fixed is not None:
        return with_best_trend(refined(_with(best, fixed)))
    if not is_sound or false_alarms(best).min() >= FALSE_ALARM:
        return blank.having(tried=(order_row(blank), order_row(best)))
    # The series is complete at the Nyquist frequency; only the user's limit can cut it short.
    at_limit = best.size == problem.settings.max_components < _below_nyquist(best)
    return best.having(tried=(order_row(blank),), at_limit=at_limit and _matters_beyond(best))


def best_series(family: Family, blank: Solution, low: float, high: float) -> tuple[Solution, bool]:
    """And whether it is more than a start, which stands in if all refined ones went astray."""
    starts = _starts(family, blank, low, high)
    found: list[Solution] = []
    for index in range(len(starts.theta)):
        rough = _in_best_octave(_first_fit(blank.plus(starts[index])), low, high)
        if not any(abs(pitch(rough) / pitch(other) - 1) < 0.002 for other in found):
            found.append(refined(_counted(rough)))
    # Refinement may leave the range, or shrink the envelope until the harmonics merge.
    inside = [
        series
        for series in found
        if low <= pitch(series) <= high and series.linear.inflation.max() <= CROWDED
    ]
    best = min(inside or [_counted(blank.plus(starts[0]))], key=_cost)
    return _counted(_in_best_octave(with_best_trend(best), low, high)), bool(inside)


def _with(series: Solution, harmonics: int) -> Solution:
    return series.of([replace(series.components[0], harmonics=harmonics)])


def with_faint_harmonics(series: Solution) -> Solution:
    """Those below `LEVEL` too, where the rest is noise rather than the skirts of the loud ones."""
    full = _with_all(series)
    level = full.noise * _SKIRTS > full.noise[full.energies.argmax()]
    chances = false_alarms(full)
    clear = np.flatnonzero(level & (chances * full.size < FALSE_ALARM)) + 1
    count = int(clear.max(initial=0))
    return refined(_with(series, count)) if count > series.size else series


def _starts(family: Family, blank: Solution, low: float, high: float) -> Component:
    sampling, starts = blank.sampling, []
    gridded = Gridded.of(blank.residuals, sampling, whole_band=True)
    bounds = low * gridded.step, min(high * gridded.step, np.pi)
    side, values = _louder_side(gridded.values, sampling.band)
    if bounds[0] < bounds[1]:
        found = Component.of(family, **pitch_starts(values, *bounds)).mirrored(side < 0)
        starts.append(gridded.at_own_times(found))
    if not sampling.even:
        band = (low, high) if side > 0 else (-high, -low)
        rest = replace(blank.problem.on(blank.residuals), sampling=replace(sampling, band=band))
        starts.append(as_steady_start(family, rest))
    return joined(starts)


def _louder_side(values: np.ndarray, band: tuple[float, float] | None) -> tuple[int, np.ndarray]:
    """The sign of the frequencies that a complex series would have, and those as a real signal."""
    if np.isrealobj(values):
        return 1, values
    sides = [np.fft.fft(x)[: len(x) // 2 + 1] for x in (values, values.conj())]
    is_below = np.linalg.norm(sides[1]) > np.linalg.norm(sides[0])
    is_below = band[1] <= 0 or (is_below and band[0] < 0) if band else is_below
    return -1 if is_below else 1, np.fft.irfft(sides[int(is_below)], len(values))


def pitch(series: Solution) -> float:
    """At the middle of the window, and without its sign."""
    return abs(float(series.components[0].frequency(np.array([series.sampling.middle]))[0]))


def prominent(series: Solution, noise: np.ndarray) -> np.ndarray:
    """Which harmonics stand out from their surroundings, and are within the level."""
    floor = np.maximum(LEVEL * series.trendless_energy(), series.problem.per_parameter * noise)
    return series.gains > floor


def _below_nyquist(series: Solution) -> int:
    sampling = series.sampling
    n, highest = sampling.span, np.abs(series.components[0].frequency(sampling.times)).max()
    return int((sampling.highest - 2 * np.pi / n) / max(highest, np.pi / n))


def _with_all(series: Solution) -> Solution:
    problem = series.problem
    most = min(problem.settings.max_components, _below_nyquist(series), (problem.n // 2 - 5) // 2)
    full = _with(series, max(most, 1))
    # Where every period lacks the same part, high harmonics grow huge and cancel inside it.
    while not problem.sampling.complete and full.size > 1 and full.linear.inflation.max() > CROWDED:
        full = _with(series, full.size * 3 // 4)
    return full


def _first_fit(start: Solution) -> Solution:
    """High harmonics would trap a rough start in a side lobe."""
    energy = np.cumsum(_with_all(start).energies)
    count = int(np.searchsorted(energy, _FIRST_ENERGY * energy[-1])) + 1
    return refined(_with(start, count))


def _counted(series: Solution) -> Solution:
    """With harmonics up to where they stop paying for themselves."""
    full = _with_all(series)
    evidence = np.where(full.energies > LEVEL * full.trendless_energy(), full.gains / full.noise, 0)
    count = int(np.cumsum(evidence - series.problem.per_parameter).argmax()) + 1
    return _with(series, count)


def _cost(series: Solution) -> float:
    """A dense comb explains much of anything, so each harmonic pays for the noise around it."""
    return series.sse + series.problem.per_parameter * float(series.noise.sum())


def _in_best_octave(series: Solution, low: float, high: float) -> Solution:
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


def _scaled(series: Solution, factor: float) -> Solution:
    (own,) = series.components
    higher = own.at(np.append(factor * own.phase_theta, own.envelope_theta))
    return _with(series.of([higher]), max(round(series.size / factor), 1))


def _has_own_harmonics(series: Solution, factor: int) -> bool:
    """Whether the harmonics that `factor` times its pitch would lack are really there."""
    # Through gaps, harmonics above this comb's last leak into its spare teeth.
    incomplete = not series.sampling.complete
    if incomplete and _with_all(_scaled(series, factor)).sse < series.sse:
        return False
    spare, waves = np.arange(1, series.size + 1) % factor > 0, series.waves
    beside, energies = _energies_beside(series), series.energies

    def hold(share: float, own: np.ndarray) -> bool:
        return energies[own].sum() > max(share * energies.sum(), _CONTRAST * beside[own].sum())

    if hold(_EVIDENT_SHARE, spare & prominent(series, series.noise)):
        return True
    # Weak ones are judged by what the higher pitch would leave: a dense comb takes noise too.
    left = NoiseFloor(
        series.residuals + waves[spare].sum(axis=0), series.sampling, series.problem.floor
    )
    own = spare & prominent(series, left.variance_for(waves, series.frequencies))
    loudest = np.argmax(energies * own)
    if max(loudest, energies.argmax()) >= _FEW_HARMONICS:
        own[loudest] = False
    return hold(_LEAST_SHARE, own)


def _energies_beside(series: Solution) -> np.ndarray:
    """The residual's, midway between each harmonic and its two neighbours."""
    halved, count = _scaled(series, 0.5), 2 * series.size + 1
    sampling = series.sampling
    raw = design_matrix(_with(halved, count).stacks, sampling, 0).reshape(count, 2, -1)[::2]
    waves = sampling.whiten(raw)
    between = (
        2 * ((waves @ series.residuals) ** 2).sum(axis=1) / np.vecdot(waves, waves).sum(axis=1)
    )
    return (between[:-1] + between[1:]) / 2


def _matters_beyond(series: Solution) -> bool:
    """Whether most of the residual lies above the last harmonic, in lines that stand out."""
    more = _with(series, min(2 * series.size, _below_nyquist(series)))
    return more.size < series.problem.n // 4 and more.sse < series.sse / 2

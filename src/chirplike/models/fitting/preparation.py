"""From a recording and the settings to the samples that the numerics take."""

import math
from dataclasses import dataclass, replace

import numpy as np

from chirplike.core import limits
from chirplike.core.placing import Placing
from chirplike.core.recording import Recording
from chirplike.core.samples import Samples, Sampling
from chirplike.core.settings import Settings, checked_samples
from chirplike.core.spectra import parts_of
from chirplike.core.times import checked_errors, checked_times, grid_rate, shortest_usual_step
from chirplike.models.fitting.frequencies import Frequency
from chirplike.support.errors import InputError, UnevenError
from chirplike.support.units import unit_for_step

# The grid for uneven times reaches this far past the highest frequency that is named, because its
# scans pass over the last few bins.
_HEADROOM = 1.05


@dataclass(frozen=True)
class Prepared:
    recording: Recording  # checked, and with a sample rate if its times lie on a grid
    placing: Placing
    samples: Samples

    @property
    def rate(self) -> float | None:
        """The units of t in a second. Uneven times are in seconds."""
        return self.recording.sample_rate if self.samples.sampling.even else 1.0


def prepared(recording: Recording, settings: Settings, most: int = limits.MAX_SAMPLES) -> Prepared:
    """`most` is the limit on the number of even samples."""
    y = checked_samples(recording.samples, recording.times is None, most)
    recording = replace(recording, samples=y)
    if recording.times is not None:
        times, axes = checked_times(recording.times, len(y))
        recording = replace(
            recording,
            times=times,
            sample_rate=grid_rate(times),
            axes=recording.axes or axes,
            time_unit=recording.time_unit or unit_for_step(np.ptp(times) / (len(y) - 1)),
        )
    if settings.method == "sequential":
        recording = as_in_the_paper(recording)
    weights = np.isfinite(y).astype(float)
    if recording.errors is not None:
        errors = checked_errors(recording.errors, y)
        recording = replace(recording, errors=errors)
        weights[weights > 0] = (np.nanmedian(errors[weights > 0]) / errors[weights > 0]) ** 2

    uneven = recording.times is not None and not recording.sample_rate
    rate = 1.0 if uneven else recording.sample_rate
    named = _named(settings)
    radians = _radians(named, recording, rate, not uneven)
    step = _step(recording, settings, radians) if uneven else None
    placing = Placing.of(y, recording.times, recording.sample_rate, step)
    sampling = placing.sampling
    if recording.centre is not None and not rate:
        raise InputError("centre is in Hz, but the signal has no sample rate. Set sample_rate too.")
    if recording.centre and rate:
        sampling = replace(sampling, carrier=2 * math.pi * recording.centre / rate)
    if np.ptp(placed := placing.placed(weights)):
        sampling = sampling.reweighted(placed)
    if named:
        sampling = _with_frequencies(sampling, named, radians, rate)
    return Prepared(recording, placing, Samples(placing.placed(y, np.nanmean(y)), sampling))


def named_frequencies(
    recording: Recording, settings: Settings
) -> tuple[tuple[float, float] | None, tuple[float, ...]]:
    """The band and the known frequencies of even samples, in radians per sample."""
    named, rate = _named(settings), recording.sample_rate
    ends = Sampling(np.array([1.0, len(recording.samples)])).in_parts(parts_of(recording.samples))
    ends = _with_frequencies(ends, named, _radians(named, recording, rate, True), rate)
    return ends.band, ends.known


def _radians(
    named: list[Frequency], recording: Recording, rate: float | None, even: bool
) -> list[float]:
    """Those that the samples can hold only with their centre added are taken to include it."""
    radians = np.array([frequency.radians(rate, even) for frequency in named])
    if recording.centre and rate and even and np.any(np.abs(radians) > math.pi):
        moved = radians - 2 * math.pi * recording.centre / rate
        radians = moved if np.all(np.abs(moved) <= math.pi) else radians
    return radians.tolist()


def _named(settings: Settings) -> list[Frequency]:
    return [
        Frequency.parsed(name, x) for name in ("band", "known") for x in getattr(settings, name)
    ]


def as_in_the_paper(recording: Recording) -> Recording:
    """For the paper's estimator, which needs even samples and weighs them all alike."""
    times, rate = recording.times, recording.sample_rate
    if np.iscomplexobj(recording.samples):
        raise UnevenError(
            "The paper's sequential estimator needs real samples, and these are complex. The joint "
            "estimator, which fit and describe use by default, takes them as they are."
        )
    gaps = np.isnan(recording.samples).any()
    if times is not None and rate:
        gaps |= round(np.ptp(times) * rate) >= len(times)
    if gaps or (times is not None and not rate):
        raise UnevenError(
            "The paper's sequential estimator needs even samples, and these have "
            f"{'gaps' if gaps else 'uneven times'}. The joint estimator, which fit and describe "
            "use by default, takes them as they are."
        )
    if recording.errors is None:
        return recording
    note = "the stated errors are not used, because the paper weighs all samples alike"
    return replace(recording, errors=None, notes=(*recording.notes, note))


def _step(recording: Recording, settings: Settings, named: list[float]) -> float:
    """Of the grid on which uneven times are searched. It reaches every frequency that is named."""
    assert recording.times is not None
    times = recording.times[~np.isnan(recording.samples)]
    if (distinct := len(np.unique(times))) <= limits.SPARE_SAMPLES:
        raise InputError(
            f"There are only {distinct} different times, too few to show a cycle. Check the times."
        )
    highest = max([*map(abs, named), 2 * math.pi * (settings.f0_range or [0])[-1]]) / (2 * math.pi)
    if (cycles := highest * np.ptp(recording.times)) > limits.MAX_CYCLES:
        raise InputError(
            f"The search would reach {highest:.4g} Hz, which is {cycles:.2g} cycles over this "
            f"record; the limit is {limits.MAX_CYCLES:,}. Lower it, or take a shorter stretch. A "
            "bare number is in Hz; a period needs its unit, as in 2h."
        )
    return min(shortest_usual_step(times), 0.5 / (_HEADROOM * highest) if highest else math.inf)


def _with_frequencies(
    sampling: Sampling, named: list[Frequency], radians: list[float], rate: float | None
) -> Sampling:
    ends = sorted(alpha for x, alpha in zip(named, radians, strict=True) if x.option == "band")
    known = radians[len(ends) :]
    for frequency, alpha in zip(named, radians, strict=True):
        if alpha < 0 and not sampling.is_complex:
            raise InputError(
                f"{frequency.option} has {frequency.text}, but only complex samples have "
                "frequencies below 0. Leave the sign out or, for two channels of I and Q, set iq."
            )
        is_inner = frequency.option == "known" or alpha == ends[int(alpha < 0)]
        if abs(alpha) >= sampling.highest and is_inner:
            nyquist = f"{rate / 2:.6g} Hz" if rate else "π rad/sample"
            raise InputError(
                f"{frequency.option} has {frequency.text}, which is not below the Nyquist "
                f"frequency of {nyquist}. Lower it; a period needs its unit, as in 24h."
            )
    if np.any(np.diff(sorted(known)) < 1e-9 * np.abs(known).max(initial=0)):
        raise InputError("known has the same frequency twice. Give each once.")
    band = None
    if ends:
        # Much slower than half a cycle in the window, a real tone is a trend.
        band = (
            max(ends[0], min(sampling.searched[0], ends[1] / 2)),
            min(ends[1], sampling.highest),
        )
        if band[0] >= band[1]:
            raise InputError("band has the same frequency at both ends. Widen it, or set known.")
    return replace(sampling, band=band, known=tuple(known))

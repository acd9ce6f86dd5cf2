"""Real voices, beside Praat: python -m benchmarks.voices [--seed N] [--count N] FILE...

It also checks the interval for f₀ without knowing the truth. Odd and even harmonics lie in
different noise, so their two pitches should agree within their errors.
"""

import argparse
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import parselmouth

import chirplike
from chirplike.core.components import Kind, about, waveform
from chirplike.estimate.objective import LinearFit
from chirplike.estimate.refine import FINE, refine
from chirplike.infer.covariance import layout, uncertainty

AGREEMENT = 0.02
# Either half needs this share of the energy to have a pitch of its own.
_LEAST_SHARE = 0.01


def praat_pitch(path: Path, window: chirplike.Recording) -> float:
    whole = chirplike.read(path)
    sound = parselmouth.Sound(whole.samples, whole.sample_rate)
    floor = max(60, 3.1 / sound.duration)  # Praat needs three periods
    pitch = sound.to_pitch_ac(time_step=0.005, pitch_floor=floor, pitch_ceiling=700)
    return pitch.get_value_at_time((window.start + window.length / 2) / whole.sample_rate)


def odd_against_even(fit: chirplike.Fit) -> float:
    """The difference of the two pitches, in its standard errors."""
    rates, t = fit.component_rates, np.arange(1.0, fit.n + 1)
    energies, found = fit.stacked("amplitude")[:, 0] ** 2, []
    for others in (slice(1, None, 2), slice(0, None, 2)):
        if energies[others].sum() < _LEAST_SHARE * energies.sum():
            return np.nan
        y = (fit.samples - waveform(rates[others], fit.stacked("a", "b")[others], t, fit.sampling))[
            None
        ]
        kinds = np.array([[Kind.HARMONIC]])
        half = refine(y, fit.sampling, kinds, rates[None, :1], fit.terms, 0.0, FINE, fit.p)[0]
        middle = about(half.rates, (fit.n + 1) / 2)
        linear = LinearFit.at(y, fit.sampling, middle, fit.terms, fit.p)
        half = replace(half, rates=middle, amplitudes=linear.amplitudes)
        place = layout(kinds, fit.terms, fit.p)[0, 2]
        found.append((middle[0, 0, 0], uncertainty(half, fit.terms).covariance[0, place, place]))
    (odd, odd_variance), (even, even_variance) = found
    return (odd - even) / np.sqrt(odd_variance + even_variance)


def later_pitch(path: Path, window: chirplike.Recording) -> float:
    """In the window that follows."""
    try:
        later = chirplike.read(path, start=window.start + window.length, length=window.length)
        return (chirplike.fit(later, "harmonic").pitch or {}).get("f0_hz", np.nan)
    except chirplike.InputError:
        return np.nan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=200)
    options = parser.parse_args()
    warnings.simplefilter("ignore", chirplike.ChirplikeWarning)
    order = np.random.default_rng(options.seed).permutation(len(options.files))[: options.count]
    offsets, seconds, checks, atypical = [], [], [], []
    for path in (sorted(options.files)[index] for index in order):
        started = time.process_time()
        fit = chirplike.describe(path)
        seconds.append(time.process_time() - started)
        window = chirplike.read(path, start=fit.source["start"], length=fit.source["length"])
        atypical.append("not typical" in fit.summary())
        ours, theirs = (fit.pitch or {}).get("f0_hz", np.nan), praat_pitch(path, window)
        if np.isnan(theirs):
            continue
        offsets.append(abs(ours / theirs - 1))
        if not offsets[-1] < AGREEMENT:
            print(f"{path}: Praat {theirs:.1f} Hz; {fit.model} {ours:.1f} Hz, n = {fit.n}")
            continue
        error = fit.pitch["f0_hz_se"]
        checks.append((odd_against_even(fit), (later_pitch(path, window) - ours) / error, error))
    halves, later, errors = np.abs(checks).T
    halves = halves[~np.isnan(halves)]
    print(f"Within 2% of Praat: {len(checks)} of the {len(offsets)} that it finds voiced")
    print(f"Difference: median {np.nanmedian(offsets):.2%}, largest {np.nanmax(offsets):.2%}")
    print(f"CPU seconds: median {np.median(seconds):.2f}, largest {max(seconds):.2f}")
    print(f"Said not to be typical: {np.mean(atypical):.0%}")
    print(f"Standard error of f₀: median {np.median(errors):.2f} Hz")
    print(
        f"Odd and even harmonics agree in {np.mean(halves < 1.96):.0%} of {len(halves)}, and "
        f"95% of them within {np.quantile(halves, 0.95):.1f} standard errors"
    )
    print(
        f"The next window's pitch differs by a median of {np.nanmedian(later):.0f} standard errors"
    )


if __name__ == "__main__":
    main()

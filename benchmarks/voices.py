"""Real voices, beside Praat: python -m benchmarks.voices [--seed N] [--count N] FILE...

It also checks the interval for f₀ without knowing the truth. Odd and even harmonics lie in
different noise, so their two pitches should agree within their errors.
"""

import argparse
import time
import warnings
from collections import Counter
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
import parselmouth

import chirplike
from chirplike.core.design import layout
from chirplike.core.problem import Problem
from chirplike.core.refine import FINE, refine
from chirplike.core.samples import Samples
from chirplike.core.uncertainty.sandwich import sandwich, t_quantile

AGREEMENT = 0.02
# Either half needs this share of the energy to have a pitch of its own.
_LEAST_SHARE = 0.01


def praat_pitch(path: Path, time_s: float) -> float:
    whole = chirplike.read(path)
    sound = parselmouth.Sound(whole.samples, whole.sample_rate)
    floor = max(60, 3.1 / sound.duration)  # Praat needs three periods
    pitch = sound.to_pitch_ac(time_step=0.005, pitch_floor=floor, pitch_ceiling=700)
    return pitch.get_value_at_time(time_s)


def pitch_in_the_middle(fit: chirplike.Fit, window: chirplike.Recording) -> tuple[float, float]:
    """The time and the pitch. A sweep's own is its mean, so its contour is read instead."""
    if fit.model == "sweep" and fit.pitch:
        first = fit.components.loc[
            (fit.components.frequency_hz - fit.pitch["f0_hz"]).abs().idxmin()
        ]
        time_s = (first.start_s + first.end_s) / 2
        return time_s, fit.instantaneous([time_s]).frequency_hz[first.name]
    time_s = (window.start + window.length / 2) / window.sample_rate
    return time_s, (fit.pitch or {}).get("f0_hz", np.nan)


def odd_against_even(fit: chirplike.Fit) -> tuple[float, float]:
    """The difference of the two pitches, in half-widths of its 95% interval.

    Each half gets the interval that `fit` prints. The first figure adds the two in quadrature. The
    second pools their degrees of freedom (Welch), which gives a shorter interval.
    """
    solution, sampling = fit.solution, fit.sampling
    energies, found = fit.stacked("amplitude")[:, 0] ** 2, []
    for others in (slice(1, None, 2), slice(0, None, 2)):
        if energies[others].sum() < _LEAST_SHARE * energies.sum():
            return np.nan, np.nan
        y = Samples(fit.samples - solution.wave_at(sampling.times, others), sampling)
        half = refine(replace(solution, problem=Problem.of(y, solution.settings)), FINE)
        half = half.of([half.components[0].about(sampling.middle)])
        errors, place = half.uncertainty, layout(half.components, half.terms)[0][2]
        found.append((half.components[0].theta[0], errors.covariance[place, place], errors.dof[0]))
    (odd, even), variances, dofs = np.transpose(found)
    printed = np.sqrt(variances @ t_quantile(0.95, dofs) ** 2)
    pooled_dof = variances.sum() ** 2 / (variances**2 @ (1 / dofs))
    pooled = np.sqrt(variances.sum()) * t_quantile(0.95, pooled_dof)
    return (odd - even) / printed, (odd - even) / pooled


def widening(fit: chirplike.Fit) -> float:
    """The printed interval for f₀, over the one that the noise alone would give."""
    solution, row = fit.solution, fit.component_rows[0]
    derivatives = fit.sampling.whiten(solution.jacobian())[None]
    places = layout(solution.components, solution.terms)[0]
    members = 1.0 * np.isin(np.arange(derivatives.shape[1]), places)
    noise = sandwich(derivatives, solution.residuals[None], fit.sampling, members[None])
    alone = np.sqrt(noise.covariance[0, places[2], places[2]]) * t_quantile(0.95, noise.dof[0, 0])
    return row["alpha_se"] * t_quantile(0.95, row["dof"]) / alone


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
    offsets, seconds, checks, flags = [], [], [], []
    for path in (sorted(options.files)[index] for index in order):
        started = time.process_time()
        fit = chirplike.describe(path)
        seconds.append(time.process_time() - started)
        window = chirplike.read(path, start=fit.source["start"], length=fit.source["length"])
        flags.append({*fit.flags})
        time_s, ours = pitch_in_the_middle(fit, window)
        if np.isnan(theirs := praat_pitch(path, time_s)):
            continue
        offsets.append(abs(ours / theirs - 1))
        if not offsets[-1] < AGREEMENT:
            print(
                f"{path}: Praat {theirs:.1f} Hz; {fit.model} {ours:.1f} Hz, n = {fit.n}, "
                f"{fit.flags}"
            )
            continue
        if fit.model != "harmonic":
            continue
        error = fit.pitch["f0_hz_se"]
        change = (later_pitch(path, window) - ours) / error
        width = error * t_quantile(0.95, fit.component_rows[0]["dof"])
        checks.append((*odd_against_even(fit), change, width, widening(fit)))
    halves, pooled, later, widths, widenings = np.abs(checks).T
    halves, pooled = halves[~np.isnan(halves)], pooled[~np.isnan(halves)]
    close = np.count_nonzero(np.less(offsets, AGREEMENT))
    print(f"Within 2% of Praat: {close} of the {len(offsets)} that it finds voiced")
    print(f"Of those, {len(checks)} have the harmonic model, and the rest are sweeps")
    print(f"Difference: median {np.nanmedian(offsets):.2%}, largest {np.nanmax(offsets):.2%}")
    print(f"CPU seconds: median {np.median(seconds):.2f}, largest {max(seconds):.2f}")
    print(f"With a flag: {np.mean([*map(bool, flags)]):.1%}, {Counter(chain(*flags))}")
    print(f"95% interval for f₀: median ±{np.median(widths):.2f} Hz")
    print(f"Over that of the noise alone: median {np.median(widenings):.1f} times")
    print(
        f"Odd and even harmonics agree in {np.mean(halves < 1):.1%} of {len(halves)} "
        f"({np.mean(pooled < 1):.1%} by Welch), and 95% of them within "
        f"{np.quantile(halves, 0.95):.2f} times the interval"
    )
    print(
        f"The next window's pitch differs by a median of {np.nanmedian(later):.0f} standard errors"
    )


if __name__ == "__main__":
    main()

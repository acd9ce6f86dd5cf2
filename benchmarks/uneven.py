"""One sinusoid at uneven times, beside its peers: python -m benchmarks.uneven [FILE].

FILE is a light curve, with days, magnitudes and errors in three columns under one line of headings.
Without it, a variable star is simulated.
"""

import os

# Before any library starts its threads.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

import math
import sys
import time
import warnings
from functools import partial

import numpy as np

import chirplike
from benchmarks.ratios import median_seconds

DAY = 86_400
PER_PEAK = 5  # points of the peers' grids to a peak: astropy's default, and ours
Curve = tuple[np.ndarray, np.ndarray, np.ndarray]  # days, magnitudes, errors
Band = tuple[float, float]  # in cycles per day
BANDS = ((0.01, 20.0), (0.01, 60.0))


def simulated(days: np.ndarray, rng: np.random.Generator) -> Curve:
    errors = rng.uniform(0.03, 0.1, len(days))
    return days, 16 + 0.2 * np.cos(2 * np.pi * 9.3 * days) + rng.normal(0, errors), errors


def survey() -> Curve:
    """Five visits in each of 56 nights, over 2,000 days."""
    rng = np.random.default_rng(0)
    nights = np.repeat(rng.choice(2000, 56, replace=False), 5)
    return simulated(np.sort(nights + rng.uniform(0, 0.3, len(nights))), rng)


def ours(curve: Curve, band: Band | None) -> float:
    days, y, errors = curve
    hz = band and (band[0] / DAY, band[1] / DAY)
    fit = chirplike.fit(y, p=1, q=0, times=days * DAY, errors=errors, band=hz)
    return fit.component_rows[0]["frequency_hz"] * DAY


def grid(curve: Curve, band: Band) -> np.ndarray:
    return np.linspace(*band, math.ceil(PER_PEAK * np.ptp(curve[0]) * (band[1] - band[0])))


def polished(curve: Curve, start: float) -> float:
    from scipy.optimize import curve_fit

    def wave(days: np.ndarray, frequency: float, a: float, b: float, level: float) -> np.ndarray:
        phase = 2 * np.pi * frequency * days
        return level + a * np.cos(phase) + b * np.sin(phase)

    days, y, errors = curve
    days = days - days.mean()
    rows = np.array([wave(days, start, *unit) for unit in np.eye(3)])
    linear = np.linalg.lstsq((rows / errors).T, y / errors)[0]
    return curve_fit(wave, days, y, [start, *linear], errors)[0][0]


def astropy_peak(curve: Curve, band: Band) -> float:
    from astropy.timeseries import LombScargle

    frequencies = grid(curve, band)
    power = LombScargle(*curve).power(frequencies, method="fast", assume_regular_frequency=True)
    return polished(curve, frequencies[power.argmax()])


def nifty_peak(curve: Curve, band: Band) -> float:
    import nifty_ls

    frequencies = grid(curve, band)
    found = nifty_ls.lombscargle(*curve, *band, len(frequencies), nthreads=1)
    return polished(curve, frequencies[found.power.argmax()])


def print_peers(curve: Curve) -> None:
    print("| Cycles a day | Ours (ms) | astropy (ms) | Ratio | nifty-ls (ms) | Ratio | Found |")
    for band in BANDS:
        works = [partial(side, curve, band) for side in (ours, astropy_peak, nifty_peak)]
        found = [work() for work in works]  # also the warm-up
        if np.ptp(found) * np.ptp(curve[0]) > 1e-3:
            raise SystemExit(f"The answers differ: {found}")
        own, *peers = 1000 * np.array(median_seconds(works))
        cells = " | ".join(f"{peer:.0f} | {peer / own:.2f}×" for peer in peers)
        print(f"| {band[0]:g}–{band[1]:g} | {own:.0f} | {cells} | {found[0]:.6f} |", flush=True)


def print_growth() -> None:
    """At 100 samples a day, with the default band: the record and its grid both grow."""
    rng, sizes = np.random.default_rng(0), (10_000, 100_000)
    curves = [simulated(np.sort(rng.uniform(0, n / 100, n)), rng) for n in sizes]
    short, long = median_seconds([partial(ours, curve, None) for curve in curves])
    predicted = sizes[1] * math.log(sizes[1]) / (sizes[0] * math.log(sizes[0]))
    print(f"\n{short:.3g} s for {sizes[0]:,} uneven samples and {long:.3g} s for {sizes[1]:,}:")
    print(f"{long / short:.1f} times as long, where n log n predicts {predicted:.1f}.")


def print_refusal(curve: Curve) -> None:
    started = time.perf_counter()
    try:
        ours(curve, (0.01, 1e6))
    except chirplike.InputError:
        print(f"Too wide a band is refused in {1000 * (time.perf_counter() - started):.1f} ms.")


if __name__ == "__main__":
    warnings.simplefilter("ignore", chirplike.ChirplikeWarning)
    star = survey()
    if sys.argv[1:]:
        star = tuple(np.loadtxt(sys.argv[1], delimiter=",", skiprows=1).T.copy())
    print_peers(star)
    print_growth()
    print_refusal(star)

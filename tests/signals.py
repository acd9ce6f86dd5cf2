"""Signals with known parameters, built without the library."""

from pathlib import Path

import numpy as np
from scipy.signal import lfilter

ROOT = Path(__file__).resolve().parents[1]
VOWELS = ("AAA", "AHH", "UUU", "EEE")

# Each component is (a, b, alpha, beta).
ONE_COMPONENT = [(10, 10, 1.5, 0), (10, 10, 0, 0.1)]
TWO_COMPONENT = [*ONE_COMPONENT, (8, 8, 2.5, 0), (8, 8, 0, 0.2)]


def wave(components, n):
    t = np.arange(1, n + 1)
    return sum(
        a * np.cos(alpha * t + beta * t**2) + b * np.sin(alpha * t + beta * t**2)
        for a, b, alpha, beta in components
    )


def noise(seed, n, phi=0.0):
    """AR(1) with unit innovations."""
    return lfilter([1], [1, -phi], np.random.default_rng(seed).standard_normal(n + 200))[200:]


def vowel(name):
    return np.loadtxt(ROOT / "data/vowels" / f"{name}.txt")

"""Plain questions about the shape of what was fitted."""

import numpy as np

from chirplike.core.component import Component
from chirplike.core.false_alarms import NEARLY, false_alarms
from chirplike.core.family import Family
from chirplike.core.objective import CROWDED
from chirplike.core.samples import Sampling
from chirplike.core.solution import Solution
from chirplike.models.families.sinusoid import SINUSOID
from chirplike.models.select.finishing import refined

_HIGHEST_DIVISOR = 6  # the strongest harmonic of a slow cycle is one of its first few


def strongest(solution: Solution) -> Component:
    """Of those that oscillate."""
    moving = [not component.at_rest for component in solution.components]
    return solution.components[np.argmax(solution.strengths * moving)]


def can_ring(family: Family) -> bool:
    return family.is_tone and family.has_envelope


def can_be_a_call(family: Family) -> bool:
    return family.sweeps and family.has_envelope


def sweeps(component: Component, sampling: Sampling) -> bool:
    """Whether it crosses more than its own bandwidth while it is above half its peak."""
    loud = sampling.window[component.envelope(sampling, sampling.window) > 1 / 2]
    return bool(loud.size and np.ptp(component.frequency(loud)) * np.ptp(loud) > 2 * np.pi)


def is_level(component: Component, sampling: Sampling) -> bool:
    """Whether it stays above half its peak."""
    return bool(component.envelope(sampling).min() > 1 / 2)


def fades(component: Component, sampling: Sampling, factor: float = 2) -> bool:
    """Whether it starts near its peak, and ends so many times below that."""
    first, last = component.envelope(sampling)[[0, -1]]
    return bool(last < first / factor and first > 1 / 2)


def steadied(solution: Solution) -> Solution | None:
    """As sinusoids, each at the frequency where its energy is. None unless they stand out."""
    alphas = [c.frequency(c.moments(solution.sampling)[0][None]) for c in solution.components]
    tones = refined(solution.of([Component(SINUSOID, alpha) for alpha in alphas]))
    apart = tones.linear.inflation.max() <= CROWDED
    return tones if apart and false_alarms(tones).max() < NEARLY else None


def lie_on_a_comb(tones: Solution) -> bool:
    """Whether most of the energy beside the strongest tone is on the multiples of one frequency."""
    alphas, energies = np.abs([c.parameter("alpha") for c in tones.components]), tones.energies
    pitches = alphas[energies.argmax()] / np.arange(1, _HIGHEST_DIVISOR + 1)[:, None] + 1e-300
    energies[energies.argmax()] = 0.0
    offsets = np.abs(alphas - pitches * np.rint(alphas / pitches))
    on_teeth = offsets < 2 * np.pi / tones.sampling.span
    return bool((on_teeth @ energies).max() > energies.sum() / 2)

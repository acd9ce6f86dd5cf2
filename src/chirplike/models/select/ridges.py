"""Which rows lie on one ridge of the spectrogram, and how much of a ridge no law has followed."""

import numpy as np

from chirplike.core.component import Component
from chirplike.core.family import DURATION_IN_DEVIATIONS
from chirplike.core.noise.floor import is_short
from chirplike.core.samples import Sampling
from chirplike.core.solution import Solution
from chirplike.models.select.criterion import evident, leading_voice

# A law that misses this share of a component is off by a fifth of a radian, or of its amplitude.
MISFIT = 0.05
_REACH = 1.5  # cycles over each row's duration: with two rows, as far as their sidebands go
_TIMES = 256
_HEARD = 1e-4  # of the product of two energies, each of which is then 20 dB down


def cycles(solution: Solution) -> np.ndarray:
    """How many each row goes through while it lasts."""
    turns, energy, durations = _tracks(solution)
    return np.vecdot(np.abs(turns), energy) / energy.sum(axis=1) * durations


def samples(solution: Solution) -> np.ndarray:
    """For how many each row lasts."""
    sampling = solution.sampling
    deviations = np.hstack([stack.moments(sampling)[1] for stack in solution.stacks])
    return DURATION_IN_DEVIATIONS * deviations[solution.owners] * sampling.count / sampling.span


def excursion(component: Component, sampling: Sampling) -> float:
    """By how many cycles it departs from a tone: its spread in frequency times its duration."""
    t = component.times(sampling, _TIMES)
    moments = np.cov([t, component.frequency(t)], aweights=component.envelope(sampling, t) ** 2)
    return component.harmonics * float(12 * moments.diagonal().prod()) ** 0.5 / (2 * np.pi)


def touching(solution: Solution, within: float = _REACH, share: float = 1 / 2) -> np.ndarray:
    """Which rows of two components are at one frequency for that share of their common time."""
    turns, energy, durations = _tracks(solution)
    reach = within / durations
    near = np.abs(turns[:, None] - turns) < (reach[:, None] + reach)[..., None]
    shared = energy[:, None] * energy
    together = np.vecdot(shared, near) > share * shared.sum(axis=2)
    return together & (shared.max(axis=2) > _HEARD) & (solution.owners[:, None] != solution.owners)


def on_stronger(solution: Solution) -> np.ndarray:
    """Which rows lie on a stronger one."""
    return (touching(solution) & (solution.energies[:, None] < solution.energies)).any(axis=1)


def pieces(solution: Solution) -> np.ndarray:
    """Which rows only mend or carry on a stronger one's ridge."""
    families = [component.family for component, _ in solution.rows]
    tones = np.array([family.is_tone for family in families])
    loose = np.array([family.has_envelope for family in families])
    durations = _tracks(solution)[2]
    # Sweeps that cross part again, but pieces stay within each other's bandwidth.
    close = touching(solution, 1 / 2, 0.9)
    # Three that come and go near one another may be three things, but more are a wandering line.
    near = touching(solution, 2, 2 / 3) & loose[:, None] & loose & ~(tones[:, None] & tones)
    close |= near & (np.sum(near.any(axis=0)) > 3)
    # Close tones are things of their own, unless a brief one cancels the start of another.
    unlike = durations[:, None] < durations / 2
    cancels = (solution.waves @ solution.waves.T < 0) & (unlike | unlike.T)
    close &= ~(tones[:, None] & tones) | cancels
    weaker = solution.energies[:, None] < solution.energies
    return (close & weaker).any(axis=1) & solution.free & is_single(solution)


def is_single(solution: Solution) -> np.ndarray:
    """Which rows are no harmonics of a series."""
    return np.array([component.harmonics == 1 for component, _ in solution.rows], bool)


def misfit(solution: Solution, fullest: Solution) -> float:
    """The energy on the rows' ridges that they do not follow, as a share of their own.

    `fullest` is the fit with every component that was tried, whether it paid its price or not.
    """
    if not solution.size or is_short(solution.sampling):
        return 0.0
    # The floor is itself uncertain, and less than the noise near a rhythm that modulates it.
    beside = 2 * np.maximum((solution.sidebands - 3 * solution.noise[:, None]).sum(axis=1), 0).sum()
    mends = (on_stronger(fullest) | fullest.at_limit) & evident(fullest) & is_single(fullest)
    mended = min(solution.sse - fullest.sse, fullest.energies @ mends)
    # One alone, and small beside the noise, may be a burst of that.
    mended *= mends.sum() > 1 or mended > solution.sse / 10
    left = max(beside, mended, 0) + solution.gains[pieces(solution)].sum()
    return float(left / max(solution.trendless_energy() - solution.sse, left, 1e-300))


def is_misfit(solution: Solution) -> bool:
    """A voice's jitter is part of its description, as noise, until it is twice as wide."""
    return solution.misfit > MISFIT * (
        4 if solution.misfit and leading_voice(solution).any() else 1
    )


def _tracks(solution: Solution) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's frequency and energy at some times, and its duration."""
    sampling = solution.sampling
    centres, deviations = np.hstack([stack.moments(sampling) for stack in solution.stacks])
    # Each centre is among the times, or a click could fall between them.
    t = np.append(np.linspace(sampling.first, sampling.times[-1], _TIMES), centres)
    durations = DURATION_IN_DEVIATIONS * deviations[solution.owners] + 1e-300
    return sampling.cycles(solution.frequencies_at(t)), solution.envelopes_at(t) ** 2, durations

"""Other frequencies that gaps or uneven times let fit nearly as well as a component's own."""

import math
from collections.abc import Iterator

import numpy as np

from chirplike.core import limits
from chirplike.core.component import Component
from chirplike.core.design import design_matrix
from chirplike.core.spectra import split
from chirplike.models.families.sinusoid import SINUSOID
from chirplike.models.fitting.result import FitResult
from chirplike.models.scans.nonuniform import peaks
from chirplike.support.flags import Flag
from chirplike.support.units import duration

_LEAST_ODDS = 100  # by which a component must beat every alias
_STRONGEST = 3  # components that are checked, at a scan each
# Without a band, uneven times are also checked this many times as high as they were searched.
_BEYOND = 3
_SCAN_ERROR = 0.01  # of a gain that is read off a parabola through three points


def rival_aliases(fit: FitResult) -> list[Flag]:
    # Samples that were set aside, clipped ones above all, still vouch for the frequency.
    whole = fit.sampling.even and np.sum(~np.isnan(fit.samples)) == fit.sampling.steps
    return [] if whole or fit.unfiltered else list(_rivals(fit))


def _rivals(fit: FitResult) -> Iterator[Flag]:
    sampling, solution, (own_alphas, betas) = (
        fit.sampling,
        fit.solution,
        fit.stacked("alpha", "beta").T,
    )
    residuals = solution.residuals * solution.problem.scale
    variance = float(residuals @ residuals) / max(sampling.count - solution.parameters, 1)
    needed, cell = 2 * math.log(_LEAST_ODDS) * variance, 2 * np.pi / sampling.span
    low, high = sampling.searched
    further = not (sampling.even or sampling.band) and sampling.steps <= limits.MAX_CYCLES // 8
    strongest = np.argsort(-fit.stacked("amplitude")[:, 0], kind="stable")
    # A tone that sweeps by more than the resolution has no one frequency to be mistaken.
    steady = solution.free & (2 * np.abs(betas) * sampling.span < cell)
    for index in strongest[steady[strongest]][: 1 if fit.pitch else _STRONGEST]:
        wave = split(solution.wave_at(sampling.instants, index))
        rest = residuals + (whitened := sampling.whiten(wave))
        reach = _BEYOND if further else 1
        band = min(low, reach * low), reach * high
        alphas, gains = peaks(rest, sampling, sampling.times, band, solution.terms > 0, share=0.5)
        own = np.abs(alphas - own_alphas[index]) < cell / 2
        if not own.any():
            continue
        # Near a grid there are always ties beyond the band, so those must be clearly better.
        handicap = np.where(np.abs(alphas) > max(high, -low), needed + _SCAN_ERROR * gains, -needed)
        margins = np.where(own, -1.0, gains - gains[own].max() - handicap)
        for rival in np.argsort(-margins)[:_STRONGEST]:
            if margins[rival] < 0 or not _is_alias(fit, alphas[rival], whitened):
                continue
            beyond = abs(alphas[rival]) > max(high, -low)
            yield Flag(
                "ambiguous",
                f"A rival alias: at these times, {phrase(fit, alphas[rival])} fits "
                f"{'better than' if beyond else 'nearly as well as'} component {index}, whose "
                "interval leaves that out. "
                + ("It lies beyond the search; set band." if beyond else "Set band to choose."),
            )
            break


def _is_alias(fit: FitResult, alpha: float, wave: np.ndarray) -> bool:
    """Whether that frequency explains half of the wave. If not, it is a tone of its own."""
    tone = Component.of(SINUSOID, alpha=alpha)[None]
    rows = fit.sampling.whiten(design_matrix([tone], fit.sampling, 0))
    explained = np.linalg.lstsq(rows.T, wave)[0] @ rows
    return bool(explained @ explained > 0.5 * wave @ wave)


def phrase(fit: FitResult, alpha: float) -> str:
    if not fit.rate:
        return f"{alpha:.6g} rad/sample"
    hz = alpha * fit.rate / (2 * math.pi)
    return (
        f"a period of {duration(1 / abs(hz), fit.time_unit)}" if fit.time_unit else f"{hz:.6g} Hz"
    )

"""Fit a band as if the stronger lines outside it were not there.

They reach into it through the skirts that the window's sudden ends give them, and they pass for
noise. Weights that rise smoothly at those ends stop the first, and a filter then stops the second.
The components are weighted alike, and so keep their values.
"""

from dataclasses import replace

import numpy as np

from chirplike.core.samples import Samples
from chirplike.core.solution import Solution
from chirplike.core.spectra import dft
from chirplike.models.select.shapes import strongest

# Bins on either side. The noise floor needs the first, and with the second the ramps cost little.
_MARGINS = (32, 128)
_RAMP = 3  # periods of the margin. Beyond the margin, a skirt is then 30 dB lower
_LOUDER = 4  # than the noise beside the band. Less costs an interval no more than the ramps do
_HEARD = 0.1  # of a component's peak


def isolated(found: Solution) -> Samples | None:
    """Its samples, if far more than noise is left outside the band, where it does not go itself."""
    sampling = found.sampling
    if not (sampling.band and sampling.complete):
        return None
    (low, high), n = sampling.band, sampling.steps
    margin = float(np.clip((high - low) / 2, *np.multiply(_MARGINS, 2 * np.pi / n)))
    low, high = low - margin, high + margin
    # The filter would cut a sweep or a series that reaches further.
    wide = [own for own in found.components if own.family.order == "q"]
    for own in [*wide, strongest(found)] if found.size else ():
        if own.held and own.harmonics == 1:
            continue
        track = own.frequency(sampling.times)[own.envelope(sampling) > _HEARD]
        track = np.append(track, own.harmonics * track)
        if track.min() < low or track.max() > high:
            return None
    ends = np.minimum(np.arange(n), np.arange(n)[::-1]) + 0.5
    roots = np.sin(np.pi / 2 * np.minimum(ends * margin / (2 * np.pi * _RAMP), 1)) ** 2
    weights = (sampling.roots * roots.repeat(sampling.parts)) ** 2
    narrow = replace(sampling.reweighted(weights), margin=margin)
    power, inside = np.abs(dft(sampling.joined(found.residuals) * roots)) ** 2, narrow.passband
    if power @ ~inside < _LOUDER * len(power) * np.median(power[inside]) / np.log(2):
        return None
    return replace(found.problem.samples, sampling=narrow)

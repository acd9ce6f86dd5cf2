"""Hold the part of a record that was described against the rest of it."""

import math
from dataclasses import replace

import numpy as np

from chirplike.api.extent.stretch import Stretch
from chirplike.api.extent.survey import Survey, period_at
from chirplike.io.record import Record
from chirplike.models.fitting.result import FitResult
from chirplike.models.select.shapes import strongest
from chirplike.support.flags import Flag

_SAME = 0.12  # two semitones: a held note stays within them, and speech does not
_MOST = (0.1, 0.9)  # quantiles that pass over a probe or two that are an octave out


def with_the_rest(fit: FitResult, part: Stretch, record: Record, is_given: bool) -> FitResult:
    if part.train:
        return replace(fit, train=part.train)
    if part.call:
        command = "chirplike track --model chirplet"
        several = f"this is the strongest of several calls; {command} measures each"
        text = f"A call is there that the fit does not follow. {command} gives its contour."
        is_lost = not part.size or (part.solution.at_limit and "misfit" not in fit.flags)
        return fit.remarked([several] * (part.call.count > 1), [Flag("misfit", text)] * is_lost)
    if part.survey:
        fit = _held_against(fit, part, part.survey, record, is_given)
    # Nobody expects a voice to hold its pitch.
    if not part.is_a_sample or part.is_a_voice or "misfit" in fit.flags:
        return fit
    text = (
        "The fit does not hold for the whole record, so this is its most typical part, and the "
        "values hold there alone. chirplike track follows a pitch, and with --model chirplet a "
        "sweep or calls."
    )
    return fit.remarked(flags=[Flag("misfit", text)])


def _held_against(
    fit: FitResult, part: Stretch, survey: Survey, record: Record, is_given: bool
) -> FitResult:
    """With the range of its frequency over the record, and a flag if most of that has none."""
    window = part.window
    apart = (survey.places < window.start) | (survey.places >= window.stop)
    if not part.size or not apart.any():
        return fit.remarked(["the rest of the file is much quieter"] * bool(part.size))
    own = abs(strongest(part.solution).main_frequency(part.solution.sampling)) / math.tau
    period, noise, _ = period_at(record, window.start + window.length // 2, survey.within)
    periodic, total = survey.periodic, len(survey.places)
    if (
        not part.solution.sampling.is_complex
        and periodic.sum() > 1
        and abs(own * period / part.pace - 1) < _SAME
    ):
        heard = part.pace / survey.periods[periodic]
        if part.is_a_series:  # a probe that is an octave away has caught a harmonic
            heard = np.append(heard[np.abs(np.log2(heard / own)) < 0.9], own)
        low, high = np.quantile(heard, _MOST, method="nearest")
        fit = replace(fit, over_the_record=(float(min(low, own)), float(max(high, own))))
    # Ten times the noise is another kind of sound, unless that is still clear.
    is_unlike = (survey.noise > max(10 * noise, 0.1)) | (~periodic & (survey.noise > 2 * noise))
    if (unlike := int(is_unlike.sum())) <= total / 2:
        return fit
    text = (
        f"This window is not typical: of {total} loud stretches that were checked, {unlike} have "
        "no period or are much noisier. The estimates hold for this window alone; chirplike "
        "track follows the whole recording."
    )
    # Whoever picks a vowel out of a sentence knows that the rest differs.
    return fit.remarked([text]) if is_given else fit.remarked(flags=[Flag("atypical", text)])

"""A sweep in words: its law, its ends, and the numbers that its field quotes."""

import math
from functools import partial
from typing import Any

import numpy as np

from chirplike.models.fitting.result import FitResult
from chirplike.report.numbers import from_to, with_error
from chirplike.report.scales import Scale

_NOUNS = {
    "power": "power-law sweep",
    "doppler": "Doppler pass",
    "sinusoidal": "tone with sinusoidal modulation",
    "smooth": "sweep of no simple law",
}


def sweep_text(fit: FitResult, index: int, scale: Scale) -> str:
    """Such as "an exponential sweep from 125.0 ± 0.1 Hz to 4000 ± 1 Hz in 10.00 s, …"."""
    own, h = fit.solution.rows[index]
    row = fit.component_rows[index := index - (h - 1)]
    law, when, say = row["law"], _when(fit, row, scale), partial(scale.phrase, row)
    noun = _NOUNS.get(law, f"{law} sweep")
    course = f"from {say('start_frequency')} to {say('end_frequency')} {when}"
    if fit.wanders(index):
        text = (
            f"{'cycle' if own.harmonics > 1 else 'line'} that wanders from {_range(row, scale)} "
            f"{when}, with a mean of {say('alpha')}"
        )
    elif law == "sinusoidal":
        text = (
            f"{noun} {when}: {say('alpha')} swings by {say('deviation')} to either side, at a "
            f"rate of {say('modulation')}"
        )
    elif law == "doppler":
        text = (
            f"{noun} {course}: {say('rest')} at rest, closest at "
            f"{_moment(fit, row, 'closest', scale)}, at Mach {say('mach')}, which is a "
            f"ratio of {say('ratio')}"
        )
    else:
        text = f"{_way(row, scale)}{noun} {course}{_pace(fit, row, scale)}"
    if own.harmonics > 1:
        loudest = 1 + int(fit.stacked("amplitude")[index : index + own.harmonics].argmax())
        text += f", with {own.harmonics} harmonics"
        text += f", of which number {loudest} is the strongest" * (loudest > 1)
    else:
        text += f", of {'peak ' * own.family.swells}amplitude {say('amplitude')}"
    return f"{'an' if text[0] in 'aeiou' else 'a'} {text}"


def _way(row: dict[str, Any], scale: Scale) -> str:
    """For the laws that take in rising and falling things of different names."""
    if row["law"] not in ("power", "smooth"):
        return ""
    change = scale.interval(row, "end_frequency")[0] - scale.interval(row, "start_frequency")[0]
    low, high = (scale.interval(row, x)[0] if x in row else 0 for x in ("lowest", "highest"))
    return ("rising " if change > 0 else "falling ") * (abs(change) > 3 / 4 * (high - low))


def _when(fit: FitResult, row: dict[str, Any], scale: Scale) -> str:
    has_start, has_end = (bool(scale.interval(row, name)[1]) for name in ("start", "end"))
    start, end = (_moment(fit, row, name, scale) for name in ("start", "end"))
    if has_start and has_end:
        return f"between {start.removesuffix(' ' + scale.unit('start'))} and {end}"
    if has_start or has_end:
        return f"after {start}" if has_start else f"until {end}"
    length = fit.sampling.span / scale.samples
    decimals = max(3 - math.floor(math.log10(length)), 0) * bool(fit.rate)
    return f"in {length:,.{decimals}f} {scale.unit('end')}"


def _moment(fit: FitResult, row: dict[str, Any], name: str, scale: Scale) -> str:
    """Also by the file's own column of times, if that does not start at 0."""
    text, axes = scale.phrase(row, name), fit.axes
    if not (fit.rate and axes and axes.first_time and axes.time_label) or axes.dated:
        return text
    elapsed, width = np.multiply(scale.interval(row, name), scale.seconds)
    own = axes.first_time + (elapsed - fit.start_s) / axes.seconds_per_unit
    rounded = with_error(own, width / axes.seconds_per_unit).split(" ±")[0]
    return f"{text} ({axes.time_label} = {f'{own:.6g}' if '(' in rounded else rounded})"


def _range(row: dict[str, Any], scale: Scale) -> str:
    low, high = (scale.interval(row, name)[0] for name in ("lowest", "highest"))
    low = low if scale.is_signed else max(low, 0)
    return f"{from_to(low, high)} {scale.unit('alpha')}"


def _pace(fit: FitResult, row: dict[str, Any], scale: Scale) -> str:
    if row["law"] == "linear":
        return f", at {scale.sweep(row)}"
    if row["law"] == "smooth":
        return f", within {_range(row, scale)}"
    peak = f" up to its peak at {_moment(fit, row, 'peak', scale)}" if "peak" in row else ""
    if "exponent" in row:
        return f", with an exponent of {scale.phrase(row, 'exponent')}{peak}"
    return f", at {scale.phrase(row, 'octaves')}" if "octaves" in row else ""


def train_text(fit: FitResult, scale: Scale) -> str:
    if not (train := fit.train):
        return ""
    period = with_error(train.period / scale.samples, train.width / scale.samples)
    period += f" {scale.unit('end')}"
    return f" It is one of a train of {train.count:,} like pulses, with a period of {period}."

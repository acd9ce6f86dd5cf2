"""Fit one stretch of a record, of any length: by a search, or from another stretch's components."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chirplike import models
from chirplike.core.components import (
    ALPHA,
    BETA,
    GAMMA,
    ORIGIN,
    Kind,
    about,
    frequencies,
    held,
    in_full,
    stretched,
    waveform,
)
from chirplike.core.design import trend_rows
from chirplike.core.placing import Placing
from chirplike.core.samples import Samples, even_sampling
from chirplike.describing.narrowing import Narrowed, narrowed
from chirplike.errors import InputError
from chirplike.estimate import shapes
from chirplike.estimate.description import Description, Problem
from chirplike.estimate.harmonics import pitch
from chirplike.estimate.selection import Selection
from chirplike.fitting.entry import selected
from chirplike.fitting.preparation import Prepared, named_frequencies, prepared
from chirplike.inputs import limits
from chirplike.inputs.recording import Recording
from chirplike.inputs.settings import Settings
from chirplike.models import auto
from chirplike.models.base import Model
from chirplike.models.voices import may_be_sound
from chirplike.reading.record import Record
from chirplike.reading.window.choice import Window

# Above this, narrowing and searching takes less time than searching.
_SEARCHED_AS_IT_IS = 16_384
_SPOT_CHECKS = 2**16  # samples: they give the variance of what narrowing left out within 1%


@dataclass(frozen=True)
class Stretch:
    window: Window
    ready: Prepared
    selection: Selection
    pace: float  # samples of the file to a unit of t
    unfiltered: tuple[float, float] | None = None  # as in `Fit`

    @property
    def size(self) -> int:
        return len(self.selection.amplitudes)

    @property
    def kind(self) -> Kind | None:
        return Kind(self.selection.kinds[0]) if self.size else None

    @property
    def zero(self) -> float:
        """The place in the file at which t is 0."""
        return self.window.start - self.pace * self.ready.samples.sampling.first

    @cached_property
    def description(self) -> Description:
        problem = Problem(self.ready.samples, self.selection.settings)
        return Description.of(problem, self.selection.kinds, self.selection.arrays[0], self.size)

    @property
    def variances(self) -> tuple[float, float]:
        """Of the residual, and of the signal."""
        if self.unfiltered:
            return self.unfiltered
        samples = self.ready.samples
        residuals = self.selection.trend_and_residuals(samples)[1][samples.sampling.used]
        return float(np.mean(residuals**2)), float(samples.kept.var())

    @property
    def is_a_voice(self) -> bool:
        return self.kind is Kind.HARMONIC and may_be_sound(pitch(self.description), self.ready.rate)

    @property
    def is_a_call(self) -> bool:
        """A sweep that swells and fades within its window."""
        if self.kind is not Kind.CHIRPLET:
            return False
        own = shapes.strongest(self.description), self.ready.samples.sampling
        return shapes.sweeps(*own) and not shapes.is_level(*own)

    @property
    def rings_down(self) -> bool:
        sampling = self.ready.samples.sampling
        return self.kind is Kind.DAMPED and shapes.fades(
            shapes.strongest(self.description), sampling
        )

    def with_note(self, note: str) -> "Stretch":
        noted = replace(self.ready.recording, notes=(*self.ready.recording.notes, note))
        return replace(self, ready=replace(self.ready, recording=noted))

    def wave_at(self, places: np.ndarray) -> np.ndarray:
        """The components' sum at those samples of the file."""
        t = (places - self.zero) / self.pace
        return waveform(*self.selection.arrays, t, self.ready.samples.sampling)

    def rates_for(self, zero: float, pace: float) -> np.ndarray:
        """For another stretch's t."""
        rates = self.selection.arrays[0]
        moved = stretched(in_full(rates), self.pace / pace)
        moved[:, ORIGIN] += (self.zero - zero) / pace
        return moved if rates.shape[1] > 2 else about(moved, 0.0)[:, :2]


@dataclass(frozen=True)
class Fitter:
    record: Record
    settings: Settings
    robust_if_better: bool

    @property
    def most_samples(self) -> int:
        """A filter needs every sample, and all of one weight."""
        source, settings = self.record.source, self.settings
        plain = source.errors is None and not (source.has_gaps or settings.q)
        narrows = plain and source.times is None and settings.method == "joint"
        return limits.MAX_NARROWED if narrows else limits.MAX_UNNARROWED

    def searched(self, window: Window) -> Stretch:
        return self._searched(window, self.record.cut(window), True)

    def attempted(self, window: Window, thoroughly: bool = False) -> Stretch | None:
        """None if it is silent. A long one is searched only for lines, unless `thoroughly`."""
        try:
            recording = self.record.cut(window)
        except InputError:
            return None
        found = self._searched(window, recording, thoroughly)
        return found if found.size or not found.unfiltered else None

    def _searched(self, window: Window, recording: Recording, thoroughly: bool) -> Stretch:
        n, most = len(recording.samples), limits.MAX_SAMPLES if thoroughly else _SEARCHED_AS_IT_IS
        if n > most and self._can_narrow(recording):
            found = self._searched_narrowly(window, recording)
            if found.size or not thoroughly or n > limits.MAX_UNNARROWED:
                return found
        ready = prepared(recording, self.settings, limits.MAX_UNNARROWED)
        ready, selection = selected(ready, self.settings, self._select, self.robust_if_better)
        return Stretch(window, ready, selection, self._pace(ready))

    def carried(self, stretch: Stretch, window: Window, rates: np.ndarray | None = None) -> Stretch:
        """The same components, refined on another window."""
        if rates is not None:
            stretch = replace(stretch, selection=replace(stretch.selection, rates=rates.tolist()))
        return self._carried(stretch, window, self.record.cut(window))

    def _carried(self, stretch: Stretch, window: Window, recording: Recording) -> Stretch:
        if len(recording.samples) > limits.MAX_UNNARROWED:
            per_t = np.abs(stretch.description.frequencies.mean(axis=1))
            thin = narrowed(
                recording.samples, None, per_t / stretch.pace / float(self.record.ratio)
            )
            return self._on_narrowed(stretch, window, recording, thin)
        ready = prepared(recording, self.settings, limits.MAX_UNNARROWED)
        blank = Stretch(window, ready, stretch.selection, self._pace(ready))

        def refined(samples: Samples, *_: object) -> Selection:
            return _refined(stretch, replace(blank, ready=replace(ready, samples=samples)))

        settings = replace(self.settings, method=stretch.selection.settings.method)
        ready, selection = selected(ready, settings, refined, self.robust_if_better)
        return replace(blank, ready=ready, selection=selection)

    def _select(self, samples: Samples, settings: Settings, rate: float | None) -> Selection:
        if settings.model == models.AUTO:
            return auto.select(samples, settings, rate)
        model = models.model_named(settings.model)
        if settings.q or settings.method == "sequential":
            return model.select(samples, settings, rate)
        return Model.select(model, samples, settings, rate)  # resolved, for the paper's models too

    def _pace(self, ready: Prepared) -> float:
        return 1 / float(self.record.ratio) if ready.samples.sampling.even else 1.0

    def _can_narrow(self, recording: Recording) -> bool:
        alike = recording.times is None and recording.errors is None and not self.settings.q
        return alike and not np.isnan(recording.samples).any()

    def _searched_narrowly(self, window: Window, recording: Recording) -> Stretch:
        band, known = named_frequencies(recording, self.settings)
        thin = narrowed(recording.samples, band, known)
        sampling = replace(even_sampling(len(thin.values)), known=tuple(map(thin.aliased, known)))
        samples = Samples(thin.values, sampling)
        # Aliased, harmonics lie on no comb, and a quadratic no longer starts at 0 Hz. A chirplet
        # would only cut pieces out of whatever crosses a band.
        settings = replace(self.settings, method="joint", q=0, band=(), f0_range=None)
        if settings.model == "harmonic":
            selection = self._select(samples, replace(settings, p=0, known=()), None)
        elif settings.model == models.AUTO:
            names = [name for name in models.NAMES if name not in ("harmonic", "chirplet")]
            selection = auto.select(samples, settings, None, names)
        else:
            selection = self._select(samples, settings, None)
        selection = _unaliased(selection, thin, samples, band)
        ratio = float(self.record.ratio)
        own = Window(window.start + round(thin.first / ratio), window.length)
        ready = Prepared(recording, Placing(sampling, np.arange(sampling.n)), samples)
        found = Stretch(own, ready, selection, thin.stride / ratio)
        if thin.lines_left_out:
            note = f"{thin.lines_left_out:,} weaker lines of the spectrum were not tried"
            recording = replace(recording, notes=(*recording.notes, note))
        if selection.kinds and len(recording.samples) <= limits.MAX_UNNARROWED:
            return self._carried(found, window, recording)
        return self._on_narrowed(found, window, recording, thin)

    def _on_narrowed(
        self, stretch: Stretch, window: Window, recording: Recording, thin: Narrowed
    ) -> Stretch:
        """As samples at their own times, where frequencies keep their true values."""
        if self.settings.method == "robust" and len(recording.samples) > limits.MAX_UNNARROWED:
            raise InputError(
                f"The robust estimator takes up to {limits.MAX_UNNARROWED:,} samples, and the "
                f"window has {len(recording.samples):,}. Set a shorter length, or resample."
            )
        ratio, rate, n = float(self.record.ratio), recording.sample_rate or 1.0, len(thin.values)
        lasts = (n - 1) * thin.stride + 1
        own = replace(
            window, start=window.start + round(thin.first / ratio), length=round(lasts / ratio)
        )
        times, step = np.arange(n) * thin.stride / rate, thin.stride / rate
        band, known = named_frequencies(recording, self.settings)
        low, high = np.multiply(band or (np.pi / lasts, np.pi), rate)
        placing = Placing.of(n, times, None, step)
        sampling = replace(
            placing.sampling, band=(low, high), known=tuple(alpha * rate for alpha in known)
        )
        note = (
            f"the {len(recording.samples):,} samples were filtered to the bands around their lines "
            f"and thinned to {n:,}, which keeps the precision but costs 1.7% at each end"
        ) + "; with no sample rate, a second stands for a sample" * (not recording.sample_rate)
        short = replace(
            self.record.moved(recording, own),
            samples=thin.values,
            sample_rate=None,
            times=times,
            notes=(*recording.notes, note),
        )
        ready = Prepared(short, placing, Samples(thin.values, sampling))
        blank = Stretch(own, ready, stretch.selection, rate / ratio)
        found = replace(blank, selection=_refined(stretch, blank))

        spots = thin.first + np.random.default_rng(0).integers(0, int(lasts), _SPOT_CHECKS)
        t, terms = (spots - thin.first) / rate, found.selection.settings.terms
        trend = found.selection.trend_and_residuals(ready.samples)[0]
        values = recording.samples[spots]
        fitted = waveform(*found.selection.arrays, t, sampling)
        fitted += trend @ trend_rows(t, sampling, terms)
        return replace(
            found, unfiltered=(float(np.mean((values - fitted) ** 2)), float(values.var()))
        )


def _refined(source: Stretch, target: Stretch) -> Selection:
    """The source's components on the target's samples."""
    old, samples = source.selection, target.ready.samples
    rates, known = source.rates_for(target.zero, target.pace), np.array(samples.sampling.known)
    for alpha in known if source.size else ():  # converting has rounded them
        rates[np.abs(rates[:, ALPHA] - alpha).argmin(), ALPHA] = alpha
    start = Description.of(Problem(samples, old.settings), old.kinds, rates, source.size)
    tried = [start.problem.nothing.row] * (len(old.table) > 1)
    start = replace(start, tried=tried, at_limit=old.at_limit).refined()
    return replace(start.selection(old.settings), reason=old.reason)


def _unaliased(
    selection: Selection, thin: Narrowed, samples: Samples, band: tuple[float, float] | None
) -> Selection:
    """With true frequencies, per value of the short series. The amplitudes are yet to be solved."""
    rates, sampling, kept = selection.arrays[0], samples.sampling, []
    low, high = np.multiply(band or (0, np.pi), thin.stride)
    for index, own in enumerate(rates):
        origin = own[ORIGIN] if len(own) > 2 else sampling.middle
        alpha = float(frequencies(in_full(own), np.array([origin]))[0])
        if not (restoring := thin.unaliased(abs(alpha))):
            continue
        sign, turns = restoring
        is_held = held(own, sampling)
        own[[ALPHA, BETA, GAMMA][: len(own)]] *= sign * np.copysign(1, alpha)
        own[ALPHA] += 2 * np.pi * turns
        if is_held or low <= sign * abs(alpha) + 2 * np.pi * turns <= high:
            kept.append(index)
    return replace(
        selection,
        kinds=[selection.kinds[index] for index in kept],
        rates=rates[kept].tolist(),
        amplitudes=[selection.amplitudes[index] for index in kept],
    )

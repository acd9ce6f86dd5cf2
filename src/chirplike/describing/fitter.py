"""Fit one stretch of a record, of any length: by a search, or from another stretch's components."""

from dataclasses import dataclass, replace

import numpy as np

from chirplike import models
from chirplike.core.placing import Placing
from chirplike.core.samples import Samples, even_sampling
from chirplike.describing.narrow_fits import on_narrowed, unaliased
from chirplike.describing.narrowing import narrowed
from chirplike.describing.stretch import Stretch
from chirplike.errors import InputError
from chirplike.estimate.selection import Selection
from chirplike.fitting.entry import selected
from chirplike.fitting.preparation import Prepared, named_frequencies, prepared
from chirplike.inputs import limits
from chirplike.inputs.recording import Recording
from chirplike.inputs.settings import Settings
from chirplike.models import auto
from chirplike.models.base import Model
from chirplike.reading.record import Record
from chirplike.reading.window.choice import Window

# Above this, narrowing and searching takes less time than searching.
_SEARCHED_AS_IT_IS = 16_384
# On a sound that is no sum of lines, a search would go on for minutes. Few more have bands.
_MOST_ON_TRIAL = 16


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
            settings = self.settings
            if not thoroughly and settings.max_components == limits.DEFAULT_MAX_COMPONENTS:
                settings = replace(settings, max_components=_MOST_ON_TRIAL)
            found = self._searched_narrowly(window, recording, settings)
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
            return on_narrowed(self.record, self.settings, stretch, window, recording, thin)
        ready = prepared(recording, self.settings, limits.MAX_UNNARROWED)
        blank = Stretch(window, ready, stretch.selection, self._pace(ready))

        def refined(samples: Samples, *_: object) -> Selection:
            return stretch.refined_on(replace(blank, ready=replace(ready, samples=samples)))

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

    def _searched_narrowly(self, window: Window, recording: Recording, asked: Settings) -> Stretch:
        band, known = named_frequencies(recording, self.settings)
        thin = narrowed(recording.samples, band, known)
        sampling = replace(even_sampling(len(thin.values)), known=tuple(map(thin.aliased, known)))
        samples = Samples(thin.values, sampling)
        # Aliased, harmonics lie on no comb, and a quadratic no longer starts at 0 Hz. A chirplet
        # would only cut pieces out of whatever crosses a band.
        settings = replace(asked, method="joint", q=0, band=(), f0_range=None)
        if settings.model == "harmonic":
            selection = self._select(samples, replace(settings, p=0, known=()), None)
        elif settings.model == models.AUTO:
            names = [name for name in models.NAMES if name not in ("harmonic", "chirplet")]
            selection = auto.select(samples, settings, None, names)
        else:
            selection = self._select(samples, settings, None)
        selection = unaliased(selection, thin, samples, band)
        ratio = float(self.record.ratio)
        own = Window(window.start + round(thin.first / ratio), window.length)
        ready = Prepared(recording, Placing(sampling, np.arange(sampling.n)), samples)
        found = Stretch(own, ready, selection, thin.stride / ratio)
        if thin.lines_left_out:
            note = f"{thin.lines_left_out:,} weaker lines of the spectrum were not tried"
            recording = replace(recording, notes=(*recording.notes, note))
        if selection.kinds and len(recording.samples) <= limits.MAX_UNNARROWED:
            return self._carried(found, window, recording)
        return on_narrowed(self.record, self.settings, found, window, recording, thin)

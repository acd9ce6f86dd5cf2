"""Fit one stretch of a record, of any length: by a search, or from another stretch's components."""

from dataclasses import dataclass, replace

import numpy as np

from chirplike import models
from chirplike.api.extent.narrow_fits import on_narrowed, unaliased
from chirplike.api.extent.narrowing import narrowed
from chirplike.api.extent.stretch import Stretch
from chirplike.core import limits
from chirplike.core.component import Component
from chirplike.core.family import Family
from chirplike.core.placing import Placing
from chirplike.core.recording import Recording
from chirplike.core.samples import Samples
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.io.record import Record
from chirplike.io.window import Window
from chirplike.models.auto import AroundSweeps, Auto
from chirplike.models.fitting.preparation import Prepared, named_frequencies, prepared
from chirplike.models.fitting.procedure import selected
from chirplike.models.model import Model
from chirplike.support.errors import InputError

# Above this, narrowing and searching takes less time than searching.
SEARCHED_AS_IT_IS = 16_384
# On a sound that is no sum of lines, a search would go on for minutes. Few more have bands.
_MOST_ON_TRIAL = 16


@dataclass(frozen=True)
class Fitter:
    record: Record
    settings: Settings

    @property
    def model(self) -> Model:
        return models.model_of(self.settings.model)

    @property
    def only_sweeps(self) -> bool:
        return all(family.follows_ridges for family in self.model.families)

    @property
    def most_samples(self) -> int:
        """A filter needs every sample, and all of one weight."""
        source, settings = self.record.source, self.settings
        plain = source.errors is None and not (source.has_gaps or settings.q)
        narrows = plain and source.times is None and settings.method == "joint"
        return limits.MAX_NARROWED if narrows else limits.MAX_UNNARROWED

    @property
    def most_swept(self) -> int:
        """In samples of the file."""
        return int(limits.MAX_SWEPT / self.record.ratio / (1 + self.record.source.is_complex))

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
        n, most = len(recording.samples), limits.MAX_SAMPLES if thoroughly else SEARCHED_AS_IT_IS
        if n > most and not self.only_sweeps and self._can_narrow(recording):
            settings = self.settings
            if not thoroughly and settings.max_components == limits.DEFAULT_MAX_COMPONENTS:
                settings = replace(settings, max_components=_MOST_ON_TRIAL)
            found = self._searched_narrowly(window, recording, settings)
            # Narrowing may leave a band's strong neighbours in.
            is_found = found.holds if settings.band else found.size
            if is_found or not thoroughly or n > limits.MAX_UNNARROWED:
                return found
        ready = prepared(
            recording, self.settings, max(self.model.most_samples, limits.MAX_UNNARROWED)
        )
        solution = selected(ready, self.settings, self.model.select)
        return Stretch(window, ready, solution, self._pace(ready))

    def around_sweeps(self, window: Window, hint: Component | None = None) -> Stretch | None:
        """None if it has no sweep."""
        model, source = self.model, self.record.source
        if not model.follows_ridges or self.settings.known or source.times is not None:
            return None
        if isinstance(model, Auto):
            model = AroundSweeps(model, hint)
        ready = prepared(self.record.cut(window), self.settings, limits.MAX_SWEPT)
        found = Stretch(
            window, ready, selected(ready, self.settings, model.select), self._pace(ready)
        )
        return found if found.size else None

    def carried(self, stretch: Stretch, window: Window) -> Stretch:
        """The same components, refined on another window."""
        return self._carried(stretch, window, self.record.cut(window))

    def _carried(self, stretch: Stretch, window: Window, recording: Recording) -> Stretch:
        if len(recording.samples) > limits.MAX_UNNARROWED:
            per_t = stretch.solution.frequencies.mean(axis=1)
            per_t = per_t if stretch.solution.sampling.is_complex else np.abs(per_t)
            thin = narrowed(
                recording.samples, None, per_t / stretch.pace / float(self.record.ratio)
            )
            return on_narrowed(self.record, self.settings, stretch, window, recording, thin)
        ready = prepared(recording, self.settings, limits.MAX_UNNARROWED)

        def refined(samples: Samples, *_: object) -> Solution:
            return stretch.refined_on(samples, window.start, self._pace(ready))

        settings = replace(self.settings, method=stretch.solution.settings.method)
        return Stretch(window, ready, selected(ready, settings, refined), self._pace(ready))

    def _pace(self, ready: Prepared) -> float:
        return 1 / float(self.record.ratio) if ready.samples.sampling.even else 1.0

    def _can_narrow(self, recording: Recording) -> bool:
        alike = recording.times is None and recording.errors is None and not self.settings.q
        return alike and not np.isnan(recording.samples).any()

    def _searched_narrowly(self, window: Window, recording: Recording, asked: Settings) -> Stretch:
        band, known = named_frequencies(recording, self.settings)
        thin = narrowed(recording.samples, band, known)
        placing = Placing.of(thin.values, None, None, None)
        sampling = replace(placing.sampling, known=tuple(map(thin.aliased, known)))
        samples = Samples(placing.placed(thin.values), sampling)
        # Aliased, harmonics lie on no comb, and a quadratic no longer starts at 0 Hz. A chirplet
        # would only cut pieces out of whatever crosses a band.
        settings = replace(asked, method="joint", q=0, band=(), f0_range=None)
        model = self.model
        if model.has_pitch:
            settings = replace(settings, p=0, known=())
        elif isinstance(model, Auto):
            model = Auto(*filter(_survives_narrowing, model.families), name=model.name)
            settings = replace(settings, q=None)
        solution = unaliased(model.select(samples, settings, None), thin, band)
        ratio = float(self.record.ratio)
        own = Window(window.start + round(thin.first / ratio), window.length)
        ready = Prepared(recording, placing, samples)
        found = Stretch(own, ready, solution, thin.stride / ratio)
        if thin.lines_left_out:
            note = f"{thin.lines_left_out:,} weaker lines of the spectrum were not tried"
            recording = replace(recording, notes=(*recording.notes, note))
        if solution.size and len(recording.samples) <= limits.MAX_UNNARROWED:
            return self._carried(found, window, recording)
        return on_narrowed(self.record, self.settings, found, window, recording, thin)


def _survives_narrowing(family: Family) -> bool:
    return family.order == "p" and (family.is_tone or not family.has_envelope)

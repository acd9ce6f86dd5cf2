"""A model that also has the paper's criteria and both its estimators."""

from dataclasses import replace

from chirplike.core.problem import Problem
from chirplike.core.samples import Samples
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models.model import Model
from chirplike.models.paper.orders import OrderSearch


class PaperModel(Model):
    is_papers = True

    def search(self, samples: Samples, settings: Settings) -> OrderSearch:
        settings = self.settled(settings, samples.sampling)
        return OrderSearch(Problem.of(samples, settings), self.families)

    def select(self, samples: Samples, settings: Settings, sample_rate: float | None) -> Solution:
        if not (settings.criterion or settings.q or settings.method == "sequential"):
            return super().select(samples, settings, sample_rate)
        settings = replace(settings, criterion=settings.criterion or "bic")
        if settings.trend == "auto":
            # Left to the criterion, slow sinusoids would stand in for the trend.
            open_order = replace(self.settled(settings, samples.sampling), p=None)
            degree = self.describe(Problem.of(samples, open_order), sample_rate).loud.terms - 1
            settings = replace(settings, trend=degree or None)
        search = self.search(samples, settings)
        return search.sequential() if settings.method == "sequential" else search.joint()

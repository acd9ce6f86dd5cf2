"""A model that also has the paper's criteria and both its estimators."""

from dataclasses import replace

from chirplike.core.limits import MAX_SAMPLES
from chirplike.core.problem import Problem
from chirplike.core.samples import Samples
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models.model import Model
from chirplike.models.paper.orders import OrderSearch


class PaperModel(Model):
    is_papers = True
    longest_scanned = MAX_SAMPLES

    def search(self, samples: Samples, settings: Settings) -> OrderSearch:
        settings = self.settled(settings, samples.sampling)
        return OrderSearch(Problem.of(samples, settings), self.families)

    def select(self, samples: Samples, settings: Settings, sample_rate: float | None) -> Solution:
        settled = self.settled(settings, samples.sampling)
        # At fixed orders no criterion has a say, and the paper's scans are global.
        is_quick = samples.sampling.n <= self.longest_scanned
        is_fixed = settled.p is not None and settled.q is not None and is_quick
        if settings.method == "sequential" and settings.criterion == "test":
            settings = replace(settings, criterion="bic")
        elif settings.criterion == "test" and not is_fixed:
            return super().select(samples, settings, sample_rate)
        if settings.trend == "auto":
            # Left to the criterion, slow sinusoids would stand in for the trend.
            open_order = replace(settled, p=None, q=settled.q and None)
            degree = self.selected(Problem.of(samples, open_order)).degree
            settings = replace(settings, trend=degree or None)
        search = self.search(samples, settings)
        return search.sequential() if settings.method == "sequential" else search.joint()

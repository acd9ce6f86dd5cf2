"""What the rest of the package asks of a model."""

from dataclasses import replace

import numpy as np

from chirplike.core.components import Kind
from chirplike.errors import InputError
from chirplike.estimate.description import Description, Problem
from chirplike.estimate.growth import Proposer, grown
from chirplike.estimate.orders import OrderSearch, Selection
from chirplike.inputs.settings import Settings


class Model:
    """A sum of unrelated components, as many as are resolved."""

    name: str
    kinds: tuple[Kind, ...]  # the order p counts the first, and q the second
    nouns: tuple[str, ...]  # one of each kind, in a sentence
    # What a summary tabulates, per sample. `infer.table.PHYSICAL` has the same in Hz and seconds.
    shown: tuple[str, ...]
    follows = "frames"  # what a track of a whole recording follows: or "voice", or "calls"
    has_pitch = False
    searches_rates = False  # whether the `rates` setting applies
    frequency_at = ""  # when a component has the frequency that is shown

    def parameters(self, p: int, q: int) -> int:
        """Of the components, as the paper counts them: without the constant."""
        return self.kinds[0].parameters * (p + q)

    def check(self, settings: Settings) -> None:
        """Refuse what no signal could satisfy."""
        if settings.q and len(self.kinds) == 1:
            raise InputError(
                f"The {self.name} model has no quadratics. Leave q out and set p alone."
            )
        if settings.f0_range and not self.has_pitch:
            raise InputError(
                f"The {self.name} model has no pitch. Leave f0_range out, or set model to harmonic."
            )
        if settings.method != "joint" and not isinstance(self, PaperModel):
            raise InputError(
                f"The {self.name} model has no {settings.method} estimator. Leave method out."
            )

    def settled(self, settings: Settings, n: int) -> Settings:
        """The settings with nothing left automatic but the orders, checked against n samples."""
        self.check(settings)
        parameters = self.parameters(settings.p or 0, settings.q or 0) + settings.terms
        if parameters >= n:
            raise InputError(
                f"This order has {parameters} parameters, but there are only {n} samples. "
                "Lower p or q, or give more samples than parameters."
            )
        return replace(settings, rates="all", q=settings.q if len(self.kinds) > 1 else 0)

    def select(self, y: np.ndarray, settings: Settings, sample_rate: float | None) -> Selection:
        settings = self.settled(settings, len(y))
        return self.describe(Problem(y, settings), sample_rate).selection(settings)

    def describe(self, problem: Problem, sample_rate: float | None) -> Description:
        return grown(problem, self.proposer(problem), self.kinds[0].parameters)

    def proposer(self, problem: Problem) -> Proposer:
        """The model's global search for one more component."""
        raise NotImplementedError


class PaperModel(Model):
    """Components of constant amplitude, with the paper's criteria and both its estimators."""

    def search(self, y: np.ndarray, settings: Settings) -> OrderSearch:
        return OrderSearch(y, self.settled(settings, len(y)), self.kinds)

    def select(self, y: np.ndarray, settings: Settings, sample_rate: float | None) -> Selection:
        if settings.trend == "auto":
            # Left to the criterion, slow sinusoids would stand in for the trend.
            open_order = replace(self.settled(settings, len(y)), p=None)
            degree = self.describe(Problem(y, open_order), sample_rate).terms - 1
            settings = replace(settings, trend=degree or None)
        search = self.search(y, settings)
        return search.joint() if settings.method == "joint" else search.sequential()

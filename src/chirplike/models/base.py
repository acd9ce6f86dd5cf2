"""What the rest of the package asks of a model."""

from dataclasses import replace

from chirplike.core.components import Kind
from chirplike.core.samples import Samples, Sampling
from chirplike.errors import InputError
from chirplike.estimate.description import Description, Problem, Proposer
from chirplike.estimate.growth import deepened, grown
from chirplike.estimate.orders import OrderSearch
from chirplike.estimate.proposals import best_with_envelope
from chirplike.estimate.selection import Selection
from chirplike.inputs import limits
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
    sweeps = False  # whether all its components do, so that none has a frequency to be known
    searches_rates = False  # whether the `rates` setting applies
    frequency_at = ""  # when a component has the frequency that is shown

    def parameters(self, p: int, q: int, known: int = 0) -> int:
        """Of the components, as the paper counts them: without the constant."""
        return self.kinds[0].parameters * (p + q) - known * self.kinds[0].phase_rates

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
        if settings.known and self.sweeps:
            raise InputError(
                f"The {self.name} model has no steady frequency that could be known. Leave known "
                "out, or set model to chirp-like, harmonic or damped."
            )
        if settings.method == "sequential" and (settings.band or settings.known):
            raise InputError(
                "The paper's sequential estimator searches every frequency. Leave method out, or "
                "else band and known."
            )
        if settings.p is not None and settings.p < len(settings.known):
            raise InputError(
                f"p is {settings.p}, but it counts the {len(settings.known)} known frequencies "
                "too. Raise p, or leave it out."
            )
        if settings.method == "sequential" and not isinstance(self, PaperModel):
            raise InputError(
                f"The {self.name} model has no {settings.method} estimator. Leave method out."
            )

    def settled(self, settings: Settings, sampling: Sampling) -> Settings:
        """The settings with nothing left automatic but the orders, checked against the samples."""
        self.check(settings)
        known, n = len(sampling.known), sampling.count
        # Where the order is open, there must be room for one component.
        p = max(known, 1) if settings.p is None and not settings.q else settings.p or known
        parameters = self.parameters(p, settings.q or 0, known) + settings.terms
        spare = 1 if n >= limits.MIN_SAMPLES else limits.SPARE_SAMPLES
        if parameters + spare > n:
            raise InputError(
                f"This fit has {parameters} parameters, but there are only {n} samples, and it "
                f"needs {parameters + spare}. Lower p or q, or give more samples."
            )
        if parameters > sampling.distinct:
            raise InputError(
                f"This fit has {parameters} parameters, but the samples have only "
                f"{sampling.distinct} different times. Lower p or q, or give more times."
            )
        # Quadratics start from 0 Hz, so a band has none unless they are asked for.
        q = (settings.q or 0) if len(self.kinds) == 1 or sampling.band else settings.q
        return replace(settings, rates="all", q=q)

    def select(self, samples: Samples, settings: Settings, sample_rate: float | None) -> Selection:
        """`sample_rate` is the units of t in a second."""
        settings = self.settled(settings, samples.sampling)
        loud = self.describe(Problem(samples, settings), sample_rate)
        return (self.deepened(loud) if settings.p is None else loud).selection(settings)

    def describe(self, problem: Problem, sample_rate: float | None) -> Description:
        return grown(problem, self.proposer(problem), self.kinds[0])

    def deepened(self, loud: Description) -> Description:
        """With the clear components that lie below a description's usual level."""
        return deepened(loud)

    def proposer(self, problem: Problem) -> Proposer:
        """The model's global search for one more component."""
        (kind,) = self.kinds
        return lambda residuals: (kind, best_with_envelope(residuals, problem.sampling, kind))


class PaperModel(Model):
    """Components of constant amplitude, with the paper's criteria and both its estimators."""

    def search(self, samples: Samples, settings: Settings) -> OrderSearch:
        return OrderSearch(samples, self.settled(settings, samples.sampling), self.kinds)

    def select(self, samples: Samples, settings: Settings, sample_rate: float | None) -> Selection:
        if settings.trend == "auto":
            # Left to the criterion, slow sinusoids would stand in for the trend.
            open_order = replace(self.settled(settings, samples.sampling), p=None)
            degree = self.describe(Problem(samples, open_order), sample_rate).terms - 1
            settings = replace(settings, trend=degree or None)
        search = self.search(samples, settings)
        return search.sequential() if settings.method == "sequential" else search.joint()

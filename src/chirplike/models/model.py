"""A model: a sum of components of some families, as many as are resolved."""

from dataclasses import replace

from chirplike.core import limits
from chirplike.core.component import Component
from chirplike.core.family import Family
from chirplike.core.problem import Problem
from chirplike.core.samples import Samples, Sampling
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models.select.choice import select
from chirplike.models.select.finishing import finished
from chirplike.support.errors import InputError


class Model:
    follows = "frames"  # what a track of a whole recording follows: or "voice", or "calls"
    is_papers = False  # whether it has the paper's criteria, and its sequential estimator
    most_samples = limits.MAX_SAMPLES
    longest_pursued = 0  # frames of up to so many samples can be fitted by `pursue`

    def __init__(self, *families: Family, name: str = "") -> None:
        self.families, self.name = families, name or " + ".join(each.name for each in families)
        self.has_pitch = all(family.harmonics for family in families)
        self.follows_ridges = any(family.follows_ridges for family in families)
        self.has_q = any(family.order == "q" for family in families)

    def parameters(self, p: int, q: int, known: int = 0) -> int:
        """Of so many components of its first family, and so without the constant."""
        family = self.families[0]
        counts = [p] * bool(p) if family.harmonics else [1] * (p + q)
        blank = Component.of(family, **dict.fromkeys(family.names, 1.0))
        return sum(
            replace(blank, harmonics=count, held=index < known).parameters
            for index, count in enumerate(counts)
        )

    def unused(self, settings: Settings) -> list[str]:
        """The options that were given, but have nothing to act on."""
        searches_rates = any(family.searches_rates for family in self.families)
        names = ["criterion"] * (settings.criterion != "test" and not self.is_papers)
        return names + ["rates"] * (settings.rates != "auto" and not searches_rates)

    def check(self, settings: Settings) -> None:
        """Refuse what no signal could satisfy."""
        if settings.q and not (self.has_q and self.is_papers):
            raise InputError(
                f"The {self.name} model has no quadratics. Leave q out and set p alone."
            )
        if settings.law != "auto" and not all(family.follows_ridges for family in self.families):
            raise InputError(
                f"The {self.name} model has no law to name. Leave law out, or set model to sweep."
            )
        if settings.f0_range and not self.has_pitch:
            raise InputError(
                f"The {self.name} model has no pitch. Leave f0_range out, or set model to harmonic."
            )
        if settings.known and not (self.families[0].is_tone or self.has_pitch):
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
        if settings.method == "sequential" and not self.is_papers:
            raise InputError(
                f"The {self.name} model has no {settings.method} estimator. Leave method out."
            )

    def settled(self, settings: Settings, sampling: Sampling) -> Settings:
        """The settings with nothing left automatic but the orders, checked against the samples."""
        self.check(settings)
        known, n = len(sampling.known), sampling.count
        # Where the order is open, there must be room for one component.
        p = max(known, 1) if settings.p is None and not settings.q else settings.p or known
        parameters = self.parameters(p, settings.q or 0, known) + settings.terms * sampling.parts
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
        q = settings.q if self.has_q and not sampling.band else settings.q or 0
        rates = [f.rates(settings, sampling) for f in self.families if f.searches_rates]
        return replace(settings, rates=rates[0] if rates else "all", q=q)

    def select(self, samples: Samples, settings: Settings, sample_rate: float | None) -> Solution:
        """`sample_rate` is the units of t in a second."""
        settings = self.settled(settings, samples.sampling)
        problem = replace(Problem.of(samples, settings), rate=sample_rate)
        return finished(self.selected(problem), replace(settings, criterion="test"))

    def selected(self, problem: Problem) -> Solution:
        # No quadratic lies in a band, and past a window's usual limit their scan takes minutes.
        no_q = problem.settings.q == 0 or problem.sampling.n > limits.MAX_SAMPLES
        return select(problem, [f for f in self.families if not (no_q and f.order == "q")])

    def pursue(self, frames: Problem, p: int) -> Solution:
        """A quick fit of p components and a constant to each of a batch."""
        raise NotImplementedError

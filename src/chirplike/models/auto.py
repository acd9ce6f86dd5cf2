"""All families at once. The fit takes the name of its strongest component's model."""

from dataclasses import replace

from chirplike import models
from chirplike.core.component import Component
from chirplike.core.family import FAMILIES
from chirplike.core.problem import Problem
from chirplike.core.samples import Samples
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models.model import Model
from chirplike.models.select import sweeps
from chirplike.models.select.choice import select
from chirplike.models.select.criterion import leading_voice
from chirplike.models.select.ridges import is_misfit
from chirplike.models.select.shapes import is_early_sweep, only_fades
from chirplike.models.select.trends import nothing
from chirplike.support.errors import InputError

_NONLINEAR = 0.1  # of its energy, which is a third of a radian
_MEMBERS = [models.model_of(name) for name in models.NAMES]


class Auto(Model):
    def check(self, settings: Settings) -> None:
        if settings.p is not None or settings.q is not None:
            raise InputError("auto chooses the order too. Leave p and q out, or name a model.")
        if settings.method == "sequential":
            raise InputError(f"auto has no {settings.method} estimator. Leave method out.")

    def select(self, samples: Samples, settings: Settings, sample_rate: float | None) -> Solution:
        if settings.trend is None and settings.constant:
            settings = replace(settings, trend="auto")
        found = super().select(samples, settings, sample_rate)
        model, degree = _MEMBERS[0], found.degree
        if found.size:
            first, *others = dict.fromkeys(FAMILIES[own.family.name] for own in found.components)
            model = next(member for member in _MEMBERS if first in member.families)
            extras = [f"{each.noun}s" for each in others if each not in model.families]
            extras += [f"a trend of degree {degree}"] * (degree > 0)
            reason = (
                f"Chose the {model.name} model{f' with {_listed(extras)}' * bool(extras)}, because "
                "no other family fits better for its number of parameters."
            )
        else:
            reason = (
                f"Nothing fits{f' but a trend of degree {degree}' * (degree > 0)}: no family has a "
                "component that stands out from the noise."
            )
        return found.asked(replace(found.settings, model=model.name)).having(reason=reason)

    def selected(self, problem: Problem) -> Solution:
        found = super().selected(problem)
        if not found.size:
            return found
        is_voice = leading_voice(found).any()
        # A real ring-down is never quite linear, and still has its modes and their Q.
        # Close modes beat, and the first beat can pass for a sound of its own.
        rings = only_fades(found)
        is_lost = problem.sampling.is_filtered and is_misfit(found)
        if (rings or is_lost or is_early_sweep(found)) and not is_voice:
            modes = select(problem, [family for family in self.families if family.is_tone])
            allowed = _NONLINEAR * found.energies.sum() if rings else -found.sse / 2
            if modes.size and modes.sse - found.sse < allowed and (rings or not is_misfit(modes)):
                return modes
        return found


class AroundSweeps(Auto):
    """The same where there is a sweep, and otherwise nothing. It is quick on a long record."""

    def __init__(self, model: Model, hint: Component | None) -> None:
        super().__init__(*model.families, name=model.name)
        self.hint = hint

    def selected(self, problem: Problem) -> Solution:
        return sweeps.among(start := nothing(problem), self.families, self.hint) or start


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


MODEL = Auto(*(family for member in _MEMBERS for family in member.families), name=models.AUTO)

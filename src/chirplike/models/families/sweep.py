"""A sweep of any law, which starts and stops, and may swell, fade and have harmonics."""

import math
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from chirplike.core.component import Component
from chirplike.core.family import Family
from chirplike.core.limits import MAX_SAMPLES, MAX_SWEPT
from chirplike.core.problem import Problem
from chirplike.core.samples import Sampling
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models.families.chirplet import CHIRPLET, strongest_chirplet
from chirplike.models.model import Model
from chirplike.models.select.ridges import excursion
from chirplike.models.sweeps.measuring import Meter
from chirplike.models.sweeps.search import Search
from chirplike.models.sweeps.seeds import along
from chirplike.models.sweeps.shape import SMOOTH, Course, Gate, Shape, Spline
from chirplike.support.errors import InputError

_MOST = 8  # under auto. More are calls, which `track` lists, or the pulses of a train
_FEWEST_SAMPLES = 64  # four of the shortest spectrogram's windows
_MOST_VALUES = 2**21  # sweeps times samples, whose fit then takes about 0.6 GB
_POINTS = 512


@dataclass(frozen=True, eq=False)
class Sweep(Family):
    """Each sweep that is found has a family of its own, which holds its `shape`."""

    shape: Shape = field(default=Shape(), kw_only=True, repr=False)

    told_by_ends = has_envelope = True

    def __post_init__(self) -> None:
        if self.shape is Sweep.shape:
            super().__post_init__()

    def __reduce__(self) -> tuple[Any, ...]:
        return _shaped, (self.form, self.harmonics)

    @property
    def form(self) -> dict[str, Any]:
        return asdict(self.shape)

    def shaped(self, form: dict[str, Any], harmonics: bool) -> Family:
        own = {key: _frozen(value) for key, value in form.items()}
        own |= {key: own[key] and Spline(**own[key]) for key in ("gain", "wander")}
        return _of(Shape(**own), harmonics)

    @property
    def law(self) -> str:  # type: ignore[override]
        return SMOOTH if self.shape.law == SMOOTH else Course(self.shape).law.name

    @property
    def swells(self) -> bool:  # type: ignore[override]
        return bool(self.shape.gain)

    @property
    def is_exact(self) -> bool:  # type: ignore[override]
        return not self.shape.wander

    @property
    def measured(self) -> int:  # type: ignore[override]
        return self.shape.parameters + 1  # for the choice of its law

    @property
    def shown(self) -> tuple[str, ...]:
        own = {"linear": ("beta",), SMOOTH: ("alpha",)}.get(self.law, self.phase.derived)
        return ("start", "end", *own, "amplitude")

    @cached_property
    def derived(self) -> tuple[str, ...]:
        own = ("lowest", "highest") * (self.law == SMOOTH)
        return (*("beta",) * ("beta" not in self.names), *self.phase.derived, *own)

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.derived, *("gamma",) * ("gamma" in self.names))

    def derive(self, component: Component, sampling: Sampling) -> dict[str, np.ndarray]:
        theta, around = component.theta, np.array([-0.5, 0.5])
        values = dict(zip(self.phase.derived, self.phase.derive(theta), strict=True))
        for name in {"closest", "peak"} & values.keys():
            values[name] = values[name] + component.origin
        values["beta"] = (
            np.diff(component.frequency(component.origin[..., None] + around))[:, 0] / 2
        )
        for name, t in self._extremes(component[-1], sampling).items():
            values[name] = component.frequency(np.array([t]))[:, 0]
        return {name: values[name] for name in self.derived}

    def own_errors(self, component: Component, sampling: Sampling) -> dict[str, float]:
        places = self._extremes(component, sampling).items()
        return {name: float(self.frequency_error(t - component.origin)) for name, t in places}

    def _extremes(self, component: Component, sampling: Sampling) -> dict[str, float]:
        """The times of a smooth sweep's lowest and highest frequency."""
        if self.law != SMOOTH:
            return {}
        t = component.times(sampling, 4 * _POINTS)
        track = component.frequency(t)
        return {"lowest": t[track.argmin()], "highest": t[track.argmax()]}

    def frequency_error(self, tau: Any) -> Any:
        errors, wander = self.shape.wander_se, self.shape.wander
        if not (errors and wander):
            return super().frequency_error(tau)
        return np.interp(tau, np.linspace(wander.first, wander.last, len(errors)), errors)

    def added_covariance(self, a: float, b: float) -> np.ndarray:
        added = super().added_covariance(a, b)
        added[:2, :2] = self.shape.gain_se**2 * np.outer([a, b], [a, b])
        if self.shape.covariance:
            added[2:, 2:] = self.shape.covariance
        return added

    def ends(self, component: Component, sampling: Sampling) -> tuple[np.ndarray, np.ndarray]:
        times = np.clip(component.origin + np.array(self.shape.edges), *sampling.times[[0, -1]])
        return times, np.array([x[1] if x else 0.0 for x in (self.shape.start, self.shape.end)])

    def unaliased(self, theta: np.ndarray) -> np.ndarray:
        return theta  # its ridge has settled that

    def reported_origin(self, component: Component, sampling: Sampling) -> Any:
        return component.origin

    def trials(self, component: Component, problem: Problem) -> float:
        """Each further parameter can turn the wave by about as much as the whole sweep does."""
        turns = math.tau * (1 + excursion(component, problem.sampling))
        return problem.sampling.frequency_cells * turns ** (len(self.names) - 1)

    def as_polynomials(self, component: Component, sampling: Sampling) -> Component:
        t = component.times(sampling, _POINTS)
        sizes, tau = component.envelope(sampling, t), component.tau(t)
        phase = np.polyfit(tau, component.phase(t), 3, w=sizes)[2::-1]
        spread = np.average(tau**2, weights=sizes**2)
        is_steady = not (self.shape.gain or self.shape.start or self.shape.end)
        envelope = np.array([0.0, 0.0 if is_steady else -1 / (4 * spread)])
        if self.shape.gain and not (self.shape.start and self.shape.end):
            envelope = np.polyfit(tau, np.log(sizes), 2, w=sizes)[1::-1]
        return Component(CHIRPLET, np.append(phase, envelope), component.origin)

    def along_ridges(self, start: Solution, is_alone: bool, hint: Component | None) -> Solution:
        problem, sampling, settings = start.problem, start.sampling, start.settings
        if not sampling.even or problem.n < _FEWEST_SAMPLES * sampling.parts:
            return start
        if sampling.is_complex:  # a trend would take the part of a sweep that is near 0 Hz
            start = replace(start, terms=problem.terms)
        weights = np.ones(sampling.n) if sampling.weights is None else sampling.weights
        values = weights * start.errors / problem.scale
        measured = sampling.joined(values), weights[:: sampling.parts]
        meter = Meter(*measured, settings.law, problem.per_parameter, is_alone, sampling.carrier)
        low, high = np.divide(sampling.searched, math.tau)
        rows = max(_MOST_VALUES // sampling.n, 1)
        most = min(settings.max_components, rows, settings.max_components if is_alone else _MOST)
        found, is_cut = Search(meter, (low, high), settings.p or most, 2 * rows).sweeps(
            along(hint, sampling) if hint else None
        )
        if is_alone and not (found or hint) and sampling.n <= MAX_SAMPLES:
            hint = strongest_chirplet(problem.on(start.residuals)).components[0]
            return self.along_ridges(start, True, hint)
        components = [
            Component(_of(x.shape, len(x.amplitudes) > 1), x.theta, x.origin, len(x.amplitudes))
            for x in found
        ]
        misfit = sum(x.energy for x in found if not x.holds) / (values @ values + 1e-300)
        return start.of(components).having(at_limit=is_cut and not settings.p, misfit=misfit)


def _of(shape: Shape, harmonics: bool = False) -> Sweep:
    return Sweep("sweep", Course(shape), Gate(shape), harmonics, search=None, shape=shape)


def _shaped(form: dict[str, Any], harmonics: bool) -> Family:
    return SWEEP.shaped(form, harmonics)


def _frozen(value: Any) -> Any:
    """With tuples for the lists of a saved file."""
    if isinstance(value, dict):
        return {key: _frozen(each) for key, each in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


SWEEP = _of(Sweep.shape)


class _Sweeps(Model):
    most_samples = MAX_SWEPT

    def settled(self, settings: Settings, sampling: Sampling) -> Settings:
        if not sampling.even or sampling.count < _FEWEST_SAMPLES * sampling.parts:
            raise InputError(
                f"The sweep model follows a spectrogram, which needs {_FEWEST_SAMPLES} samples on "
                "an even grid, gaps allowed. Set model to chirp or chirplet, which take any times."
            )
        return super().settled(settings, sampling)


MODEL = _Sweeps(SWEEP)

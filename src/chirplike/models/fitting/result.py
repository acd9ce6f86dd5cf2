"""A solution with its recording, and with all that is reported of it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from chirplike.core import limits, quantities
from chirplike.core.design import waveform
from chirplike.core.family import Family
from chirplike.core.noise.outliers import outlying
from chirplike.core.noise.residual_tests import ResidualTest, residual_tests
from chirplike.core.placing import Placing
from chirplike.core.recording import Axes
from chirplike.core.rounding import rounding_floor
from chirplike.core.samples import Sampling
from chirplike.core.solution import Solution
from chirplike.core.spectra import dot, split
from chirplike.models.sweeps.trains import Train
from chirplike.support.flags import Flag, codes_of

PAPER_CRITERIA = ("bic", "ar-bic")


@dataclass(frozen=True, eq=False)
class FitResult:
    """`chirplike.Fit` documents the public fields. Nothing here searches or refines."""

    model: str
    method: str
    criterion: str
    rates: str
    sample_rate: float | None
    p: int
    q: int
    sse: float
    bic: float
    constant: complex | None
    constant_se: complex | None = field(repr=False)
    constant_dof: float | None = field(repr=False)
    solution: Solution = field(repr=False)
    families: tuple[Family, ...] = field(repr=False)  # that were searched
    component_rows: list[dict[str, Any]] = field(repr=False)
    # Degree 1 and up: the coefficient of (t − middle)^degree, its se and its dof.
    trend_rows: list[dict[str, Any]] = field(repr=False)
    covariance_table: np.ndarray = field(repr=False)
    # Rows that mean nothing one by one, each with those that lie on it.
    unresolved: list[list[int]] = field(repr=False)
    samples: np.ndarray = field(repr=False)
    times: np.ndarray | None = field(repr=False)
    errors: np.ndarray | None = field(repr=False)
    source: dict[str, Any] | None = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    time_unit: str | None = field(repr=False)
    axes: Axes | None = field(repr=False)
    # If the samples stand for a long record: the variances of its own residual and values.
    unfiltered: tuple[float, float] | None = field(default=None, repr=False)
    # If only a part was described: the least and greatest sample along the whole file.
    outline: np.ndarray | None = field(default=None, repr=False)
    # And the range of its strongest frequency over most of the record, in cycles per unit of t.
    over_the_record: tuple[float, float] | None = field(default=None, repr=False)
    train: Train | None = field(default=None, repr=False)  # of which the strongest is a pulse
    centre: float | None = field(default=None, repr=False)  # in Hz

    def remarked(self, notes: Iterable[str] = (), flags: Iterable[Flag] = ()) -> Self:
        solution = self.solution.having(flags=(*self.solution.flags, *flags))
        return replace(self, solution=solution, notes=(*self.notes, *notes))

    @property
    def n(self) -> int:
        return len(self.samples)

    @property
    def warnings(self) -> tuple[Flag, ...]:
        return self.solution.flags

    @property
    def flags(self) -> tuple[str, ...]:
        return codes_of(self.solution.flags)

    @property
    def reason(self) -> str | None:
        return self.solution.reason

    @property
    def trend(self) -> int:
        """The degree of the trend; 0 for a constant or none."""
        return len(self.trend_rows)

    @property
    def trend_terms(self) -> list[dict[str, Any]]:
        """`trend_rows`, after the constant's."""
        own = {"coefficient": self.constant, "se": self.constant_se, "dof": self.constant_dof}
        return [] if self.constant is None else [{"degree": 0} | own, *self.trend_rows]

    @property
    def pitch(self) -> dict[str, float] | None:
        """Of harmonics, in mid-window, and of a cycle that wanders, on average; otherwise None.

        The keys are f0_hz and glide_hz_per_s, each with _se, and hnr_db. Without a sample rate,
        f0 (rad/sample) and glide (rad/sample²) take the place of the first two.
        """
        if not (self.solution.size and (self.family_of(0).harmonics or self.wanders(0))):
            return None
        row = self.component_rows[0]
        pitch: dict[str, float] = {}
        names = [("f0_hz", "frequency_hz", 1), ("glide_hz_per_s", "sweep_hz_per_s", 1)]
        for key, column, factor in (
            names if self.rate else [("f0", "alpha", 1), ("glide", "beta", 2)]
        ):
            pitch |= {key: factor * row[column], f"{key}_se": factor * row[f"{column}_se"]}
        # The fit takes a sample's worth of noise for each parameter, which goes back.
        parameters, n = self.solution.parameters, self.sampling.count
        variance = max(self.sse, rounding_floor(self.samples[self.kept])) / (n - parameters)
        series = self.solution.components[0]
        voice = waveform([series], self.stacked("a", "b"), self.t[self.kept], self.sampling)
        energy = max(dot(voice, voice) - series.parameters * variance, variance)
        if self.unfiltered:
            variance = max(self.unfiltered[0], rounding_floor(self.samples) / n)
        if series.family.follows_ridges:  # it spans the record, whose loudest part is not typical
            left = self.residuals[self.kept][voice != 0]
            pieces = (np.array_split(np.abs(x) ** 2, 16) for x in (voice[np.abs(voice) > 0], left))
            ratios = [x.sum() / (y.sum() + 1e-300) for x, y in zip(*pieces, strict=True)]
            energy = min(energy, float(np.median(ratios)) * n * variance)
        return pitch | {"hnr_db": 10 * math.log10(energy / (n * variance))}

    @cached_property
    def outliers(self) -> np.ndarray:
        """Indices of the samples that were set aside or, by least squares, look wrong."""
        present, solution = np.flatnonzero(~np.isnan(self.samples)), self.solution
        if (
            len(aside := np.setdiff1d(present, np.flatnonzero(self.kept)))
            or self.method == "robust"
        ):
            return aside
        in_order = present[np.argsort(self.t[present], kind="stable")]
        residuals = solution.residuals[self.sampling.used]
        wild = outlying(residuals, solution.parameters, solution.problem.floor)
        return np.sort(in_order[wild.reshape(len(in_order), -1).any(axis=1)])

    @cached_property
    def fitted(self) -> np.ndarray:
        return self.signal_at(self.t)

    @property
    def residuals(self) -> np.ndarray:
        return self.samples - self.fitted

    @property
    def explained_variance(self) -> float:
        """1 − SSE/Σ(y − ȳ)², where ȳ is weighted as the fit is, and 0 without a constant."""
        if self.unfiltered:
            return 1 - self.unfiltered[0] / self.unfiltered[1]
        y, sampling = self.samples[self.kept], self.sampling
        weights = None
        if not sampling.is_level:
            weights = sampling.pulled_back(sampling.whiten(np.ones(sampling.n)))
            weights = weights[self.placing.places][self.kept]
        mean = 0.0 if self.constant is None else np.average(y, weights=weights)
        return 1 - self.sse / float(np.sum(np.abs(y - mean) ** 2))

    # What follows serves the package's own summaries, figures and tables.

    @property
    def sampling(self) -> Sampling:
        return self.solution.sampling

    @property
    def is_rough(self) -> bool:
        """Whether the model is wrong, so that no interval may be shown."""
        return not {"misfit", "imitation"}.isdisjoint(self.flags)

    @property
    def is_tested(self) -> bool:
        """Whether each component was, rather than chosen by one of the paper's criteria."""
        return self.criterion not in PAPER_CRITERIA

    @property
    def set_aside(self) -> np.ndarray:
        """Which samples were measured, but do not count."""
        return ~self.kept & ~np.isnan(self.samples)

    @property
    def step(self) -> float | None:
        """Of the grid on which uneven times were searched."""
        return None if self.sampling.even else self.sampling.step

    @property
    def rate(self) -> float | None:
        """The units of t in a second."""
        return 1.0 if self.step else self.sample_rate

    @property
    def start_s(self) -> float:
        """The time of the first sample, from the start of its file. Without a rate, in samples."""
        source = self.source or {"start": 0, "file_rate": None}
        return source["start"] / (source["file_rate"] or self.sample_rate or 1.0)

    @cached_property
    def placing(self) -> Placing:
        return Placing.of(self.samples, self.times, self.sample_rate, self.step)

    @property
    def t(self) -> np.ndarray:
        """Of each sample."""
        return self.sampling.times[self.placing.places]

    @property
    def kept(self) -> np.ndarray:
        """Which samples count: all but the gaps and those set aside."""
        return self.sampling.used[self.placing.places]

    @property
    def weights(self) -> np.ndarray | None:
        """Of each sample."""
        weights = self.sampling.weights
        return None if weights is None else weights[self.placing.places]

    @property
    def error_scale(self) -> float | None:
        """How many times the stated errors the residuals scatter: the root of the reduced χ²."""
        if self.errors is None:
            return None
        scaled = split(self.residuals[self.kept] / self.errors[self.kept])
        return math.sqrt(scaled @ scaled / max(len(scaled) - self.solution.parameters, 1))

    @property
    def columns(self) -> list[str]:
        families = [*self.families, *(own.family for own in self.solution.components)]
        own, has_laws = quantities.columns(bool(self.rate), families), any(x.law for x in families)
        ends = quantities.end_columns(bool(self.rate), has_laws)
        return [*own, "false_alarm", *ends, *["rf_hz", "rf_hz_se"] * (self.centre is not None)]

    def family_of(self, row: int) -> Family:
        return self.solution.components[self.solution.owners[row]].family

    @cached_property
    def leading_sweep(self) -> int | None:
        """The first row of the strongest component, if that is a sweep."""
        components = self.solution.components
        if not any(own.family.follows_ridges for own in components):
            return None
        sizes = np.bincount(self.solution.owners, self.stacked("amplitude")[:, 0] ** 2)
        lengths = [np.sum(x.envelope(self.sampling) ** 2) * (not x.at_rest) for x in components]
        place = int(np.argmax(sizes * lengths))
        is_sweep = components[place].family.follows_ridges
        return int(np.searchsorted(self.solution.owners, place)) if is_sweep else None

    def wanders(self, row: int) -> bool:
        """Whether it has no law, and stays near its mean frequency rather than goes somewhere."""
        if "lowest" not in (own := self.component_rows[row]):
            return False
        component = self.solution.rows[row][0]
        times = component.times(self.sampling, 2048)
        track = component.frequency(times)
        comes_back = np.abs(np.diff(track)).sum() > 2 * np.ptp(track)
        return bool(
            np.ptp(track)
            < abs(own["alpha"] + self.sampling.carrier) * (2 / 3 if comes_back else 1 / 10)
        )

    def signal_at(self, t: np.ndarray) -> np.ndarray:
        """From the reported numbers, so that a saved fit gives the very same."""
        waves = waveform(self.solution.components, self.stacked("a", "b"), t, self.sampling)
        return waves + self.trend_at(t)

    def trend_at(self, t: np.ndarray) -> np.ndarray:
        coefficients = [self.constant or 0.0, *(row["coefficient"] for row in self.trend_rows)]
        return np.polyval(coefficients[::-1], t - self.sampling.middle)

    def tracks(self, t: np.ndarray) -> np.ndarray:
        """Each row's frequency in cycles per unit of t, aliased as in the data."""
        return self.sampling.cycles(self.solution.frequencies_at(t))

    @cached_property
    def test_results(self) -> list[ResidualTest]:
        if self.untested_because:
            return []
        return residual_tests(self.sampling.whiten(self.placing.placed(self.residuals)))

    @property
    def untested_because(self) -> str | None:
        if self.sse <= rounding_floor(self.samples[self.kept]):
            return "the fit is exact"
        if self.sampling.is_complex:
            return "they need real samples"
        if self.unfiltered:
            return "the record was filtered"
        if not self.sampling.complete:
            return "they need even samples, with none missing or set aside"
        return f"they need {limits.MIN_SAMPLES} samples" if self.n < limits.MIN_SAMPLES else None

    def stacked(self, *columns: str) -> np.ndarray:
        """Those columns of `components`, as an array and without pandas."""
        values = [[row[name] for name in columns] for row in self.component_rows]
        return np.array(values).reshape(-1, len(columns))

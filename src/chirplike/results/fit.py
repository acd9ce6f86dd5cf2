"""The result of a fit."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from chirplike.core.colour import Colour
from chirplike.core.components import RATE_NAMES, Estimate, Kind, in_full, waveform
from chirplike.core.placing import Placing
from chirplike.core.samples import Sampling
from chirplike.errors import InputError
from chirplike.estimate.criteria import rounding_floor
from chirplike.estimate.description import CRITERION
from chirplike.infer import table
from chirplike.infer.covariance import uncertainty
from chirplike.infer.residual_tests import ResidualTest, residual_tests
from chirplike.infer.sandwich import Uncertainty
from chirplike.inputs import limits
from chirplike.inputs.recording import Axes
from chirplike.inputs.times import in_seconds
from chirplike.models import model_named
from chirplike.results import intervals, storage
from chirplike.results.doubts import false_alarms_of
from chirplike.results.runaway import Runaway, runaway_of
from chirplike.results.weighing import outliers_of
from chirplike.support.files import StrPath, write_json
from chirplike.support.threads import using_threads

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model, from `chirplike.fit` or `chirplike.load`.

    Attributes
    ----------
    model, method, criterion : str
        As given to `chirplike.fit`, but the model is never "auto", and the criterion is
        "resolved" where neither of the paper's was used.
    reason : str or None
        Why "auto" chose this model.
    rates : str
        The rates that were searched: "all" or "unaliased".
    p, q : int
        Sinusoids and quadratics; or chirps, harmonics, chirplets or damped tones, and 0.
    sse, bic : float
        The plain sum of squares of the residuals that count, and the paper's BIC of the weighted
        one, whichever criterion chose the order.
    constant, constant_se : float or None
        None if no constant was fitted. With a trend, its value at the middle of the window.
    samples : ndarray
        The data, in the order given. NaN marks a gap. Where `describe` fits more than 131,072
        samples, these are fewer, filtered ones that hold the same tones, and they have `times`.
    times, errors : ndarray or None
        As given, with dates as seconds from the earliest. At uneven times `sample_rate` is None,
        and t is in seconds from the first sample, so that `alpha` is in radians per second.
    source : dict or None
        For a recording, or a part of samples: the file's name and the window that was fitted.
    notes, warnings : tuple of str
    """

    model: str
    method: str
    criterion: str
    rates: str
    sample_rate: float | None
    p: int
    q: int
    sse: float
    bic: float
    constant: float | None
    constant_se: float | None = field(repr=False)
    samples: np.ndarray = field(repr=False)
    source: dict[str, Any] | None = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    constant_dof: float | None = field(repr=False)
    component_rows: list[dict[str, Any]] = field(repr=False)
    order_rows: list[dict[str, float]] = field(repr=False)
    # Degree 1 and up: the coefficient of (t − middle)^degree, its se and its dof.
    trend_rows: list[dict[str, Any]] = field(repr=False)
    reason: str | None = field(repr=False)
    time_unit: str | None = field(repr=False)
    # Whether the errors take the noise to have one level, as those saved in format 1 do.
    steady_noise: bool = field(default=False, repr=False)
    times: np.ndarray | None = field(default=None, repr=False)
    errors: np.ndarray | None = field(default=None, repr=False)
    axes: Axes | None = field(default=None, repr=False)
    # What `Sampling` holds besides the times.
    weights: np.ndarray | None = field(default=None, repr=False)
    colour: Colour | None = field(default=None, repr=False)
    step: float | None = field(default=None, repr=False)
    band: tuple[float, float] | None = field(default=None, repr=False)
    known: tuple[float, ...] = field(default=(), repr=False)
    # Whether the errors allow for the wandering of tones, as those of formats 1 and 2 do not.
    skirts: bool = field(default=False, repr=False)
    # If the samples stand for a long record: the variances of its own residual and values.
    unfiltered: tuple[float, float] | None = field(default=None, repr=False)
    # If only a part was described: the least and greatest sample along the whole file.
    outline: np.ndarray | None = field(default=None, repr=False)

    @property
    def n(self) -> int:
        return len(self.samples)

    @property
    def trend(self) -> int:
        """The degree of the trend; 0 for a constant or none."""
        return len(self.trend_rows)

    @property
    def pitch(self) -> dict[str, float] | None:
        """For the harmonic model, at the middle of the window; otherwise None.

        The keys are f0_hz and glide_hz_per_s, each with _se, and hnr_db. Without a sample rate,
        f0 (rad/sample) and glide (rad/sample²) take the place of the first two.
        """
        if not self.component_rows or not model_named(self.model).has_pitch:
            return None
        row = self.component_rows[0]
        pitch: dict[str, float] = {}
        names = [("f0_hz", "frequency_hz", 1), ("glide_hz_per_s", "sweep_hz_per_s", 1)]
        for key, column, factor in (
            names if self.rate else [("f0", "alpha", 1), ("glide", "beta", 2)]
        ):
            pitch |= {key: factor * row[column], f"{key}_se": factor * row[f"{column}_se"]}
        # The fit takes a sample's worth of noise for each parameter, which goes back.
        parameters, n = self.parameters - self.terms, self.sampling.count
        variance = max(self.sse, rounding_floor(self.samples[self.kept])) / (n - self.parameters)
        voice = (self.fitted - self.trend_at(self.t))[self.kept]
        energy = max(float(voice @ voice) - parameters * variance, variance)
        if self.unfiltered:
            variance = max(self.unfiltered[0], rounding_floor(self.samples) / n)
        return pitch | {"hnr_db": 10 * math.log10(energy / (n * variance))}

    @cached_property
    def outliers(self) -> np.ndarray:
        """Indices of the samples that were set aside or, by least squares, look wrong."""
        return outliers_of(self)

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
        if not sampling.plain:
            weights = sampling.pulled_back(sampling.whiten(np.ones(sampling.n)))
            weights = weights[self.placing.places][self.kept]
        mean = 0.0 if self.constant is None else np.average(y, weights=weights)
        return 1 - self.sse / float(np.sum((y - mean) ** 2))

    @property
    def components(self) -> "DataFrame":
        """One row per component: estimates, standard errors and their degrees of freedom.

        `false_alarm` is the chance that noise alone gives so strong a component, anywhere in the
        search for its kind. Under the paper's criteria it is there by name, but is not listed.
        """
        if self.criterion == CRITERION:
            return intervals.frame_of(self.tested_rows, self.columns)
        from chirplike.results.paper_table import PaperTable

        frame = PaperTable(self.component_rows, columns=self.columns)
        frame.chances = [row["false_alarm"] for row in self.tested_rows]
        return frame

    @property
    def orders(self) -> "DataFrame":
        """Every order tried: p, q, sse and the criterion's score."""
        return intervals.frame_of(self.order_rows, ["p", "q", "sse", "score"])

    def predict(self, t: Any) -> np.ndarray:
        """The fitted signal at times `t`.

        They count samples, with the data at 1 … n. If the fit has `times`, they are like those
        instead: seconds. A series with dates also takes datetimes.
        """
        return self.signal_at(self._own_times(t))

    def predict_interval(self, t: Any, level: float = 0.95) -> "DataFrame":
        """The noise-free signal at `predict`'s times: columns estimate, lower and upper.

        Each interval holds for its own time, and takes the model as given. A new measurement would
        scatter further, by the noise.
        """
        return intervals.of_signal(self, self._own_times(t).ravel(), level)

    def conf_int(self, level: float = 0.95) -> "DataFrame":
        """Intervals for every estimated quantity, allowing for the noise's colour and level.

        Returns
        -------
        DataFrame
            Columns component (a row of `components`; −1 for the constant and the trend), kind,
            parameter, estimate, se, lower and upper.
        """
        return intervals.of_parameters(self, level)

    def covariance(self, asymptotic: bool = False) -> "DataFrame":
        """Covariance of all parameters, labelled "a[0]", "alpha[0]", …, "constant".

        The default is the finite-sample covariance behind the standard errors. With `asymptotic`
        it is the paper's, with the residual variance for cσ².
        """
        return intervals.covariance(self, asymptotic)

    def residual_tests(self) -> "DataFrame":
        """ADF, KPSS and Ljung–Box tests of the residuals.

        There are none after an exact fit. They need at least 16 even samples without gaps.
        """
        columns = ["test", "statistic", "p_value", "lags", "conclusion"]
        return intervals.frame_of([vars(test) for test in self.test_results], columns)

    def summary(self) -> str:
        """The finding, the quality of the fit and the components with 95% intervals."""
        from chirplike.show.summary import summary

        return summary(self)

    def plot(self) -> "Figure":
        """The data with the fit, the residuals and the spectrum, as a Matplotlib figure."""
        from chirplike.show.figures.single import overview

        return overview(self)

    def save(self, path: StrPath) -> None:
        """Write the whole fit, data included, as JSON for `chirplike.load`."""
        write_json(path, storage.document_of(self))

    # What follows serves the package's own summaries, figures and tables.

    @property
    def kind(self) -> Kind:
        """The kind that p counts."""
        return model_named(self.model).kinds[0]

    @property
    def rate(self) -> float | None:
        """The units of t in a second."""
        return 1.0 if self.step else self.sample_rate

    @cached_property
    def placing(self) -> Placing:
        return Placing.of(self.n, self.times, self.sample_rate, self.step)

    @cached_property
    def sampling(self) -> Sampling:
        bare = self.placing.sampling
        if self.weights is None and not (self.colour or self.band or self.known):
            return bare
        weights = None if self.weights is None else self.placing.placed(self.weights)
        return replace(bare, weights=weights, colour=self.colour, band=self.band, known=self.known)

    @property
    def t(self) -> np.ndarray:
        """Of each sample."""
        return self.sampling.times[self.placing.places]

    @property
    def kept(self) -> np.ndarray:
        """Which samples count: all but the gaps and those set aside."""
        return self.sampling.used[self.placing.places]

    @property
    def unit(self) -> float:
        return float(np.ptp(self.samples[self.kept]))

    @property
    def parameters(self) -> int:
        return model_named(self.model).parameters(self.p, self.q, len(self.known)) + self.terms

    @property
    def error_scale(self) -> float | None:
        """How many times the stated errors the residuals scatter: the root of the reduced χ²."""
        if self.errors is None:
            return None
        scaled = self.residuals[self.kept] / self.errors[self.kept]
        return math.sqrt(scaled @ scaled / max(len(scaled) - self.parameters, 1))

    @property
    def columns(self) -> list[str]:
        tested = ["false_alarm"] * (self.criterion == CRITERION)
        return [*table.columns(bool(self.rate), self.kind), *tested]

    @cached_property
    def tested_rows(self) -> list[dict[str, Any]]:
        """`component_rows` with their `false_alarm`, which is worked out when it is first asked."""
        if all("false_alarm" in row for row in self.component_rows):
            return self.component_rows
        chances = zip(self.component_rows, false_alarms_of(self), strict=True)
        return [row | {"false_alarm": chance} for row, chance in chances]

    @property
    def terms(self) -> int:
        return (self.constant is not None) + self.trend

    @cached_property
    def component_rates(self) -> np.ndarray:
        """All six for each component, a harmonic too: shape (p + q, 6)."""
        return in_full(self._rates)

    @property
    def _rates(self) -> np.ndarray:
        return self.stacked(*RATE_NAMES[: None if self.kind.has_envelope else 2])

    @cached_property
    def estimate(self) -> Estimate:
        """As the numerics take it, with amplitudes in multiples of `unit`."""
        rows = slice(1 if model_named(self.model).has_pitch else None)
        kinds = [Kind[row["kind"].upper()] for row in self.component_rows[rows]]
        amplitudes = self.stacked("a", "b") / self.unit
        residuals = self.sampling.whiten(self.placing.placed(self.residuals)) / self.unit
        return Estimate.single(kinds, self._rates[rows], amplitudes, residuals, self.sampling)

    @cached_property
    def uncertainty(self) -> Uncertainty:
        with using_threads():
            return uncertainty(self.estimate, self.terms, self.steady_noise, self.skirts)

    @cached_property
    def runaway(self) -> Runaway | None:
        return runaway_of(self)

    def _own_times(self, t: Any) -> np.ndarray:
        values, dated = in_seconds(t)
        if dated and not (self.axes and self.axes.dated and self.rate):
            raise InputError("t holds dates, but the fitted series has none. Give numbers.")
        if dated and self.axes:
            seconds = values - self.axes.first_time
        elif self.times is not None:
            seconds = np.asarray(values, float) - self.times.min()
        else:
            return np.asarray(t, float)
        return self.sampling.first + seconds * self.rate

    def signal_at(self, t: np.ndarray) -> np.ndarray:
        return waveform(self._rates, self.stacked("a", "b"), t, self.sampling) + self.trend_at(t)

    def trend_at(self, t: np.ndarray) -> np.ndarray:
        coefficients = [self.constant or 0.0, *(row["coefficient"] for row in self.trend_rows)]
        return np.polyval(coefficients[::-1], t - self.sampling.middle)

    @cached_property
    def test_results(self) -> list[ResidualTest]:
        if self.untested_because:
            return []
        return residual_tests(self.sampling.whiten(self.placing.placed(self.residuals)))

    @property
    def untested_because(self) -> str | None:
        if self.sse <= rounding_floor(self.samples[self.kept]):
            return "the fit is exact"
        if self.unfiltered:
            return "the record was filtered"
        if not self.sampling.complete:
            return "they need even samples, with none missing or set aside"
        return f"they need {limits.MIN_SAMPLES} samples" if self.n < limits.MIN_SAMPLES else None

    def stacked(self, *columns: str) -> np.ndarray:
        """Those columns of `components`, as an array and without pandas."""
        values = [[row[name] for name in columns] for row in self.component_rows]
        return np.array(values).reshape(-1, len(columns))


def load_fit(path: StrPath) -> Fit:
    return Fit(**storage.read_fields(path))

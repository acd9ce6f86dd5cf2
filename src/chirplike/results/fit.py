"""The result of a fit."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from chirplike.core.components import RATE_NAMES, Estimate, Kind, in_full, waveform
from chirplike.errors import InputError
from chirplike.estimate.criteria import rounding_floor
from chirplike.infer import table
from chirplike.infer.asymptotic import asymptotic_covariance
from chirplike.infer.covariance import layout, uncertainty
from chirplike.infer.residual_tests import ResidualTest, residual_tests
from chirplike.infer.sandwich import t_quantile
from chirplike.models import model_named
from chirplike.results import storage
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
        The residual sum of squares, and the paper's BIC whichever criterion chose the order.
    constant, constant_se : float or None
        None if no constant was fitted. With a trend, its value at the middle of the window.
    samples : ndarray
        The data.
    source : dict or None
        For a recording: its file's name and the window that was fitted.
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
            names if self.sample_rate else [("f0", "alpha", 1), ("glide", "beta", 2)]
        ):
            pitch |= {key: factor * row[column], f"{key}_se": factor * row[f"{column}_se"]}
        # The fit takes a sample's worth of noise for each parameter, which goes back.
        parameters = model_named(self.model).parameters(self.p, 0)
        variance = max(self.sse, rounding_floor(self.samples)) / (self.n - parameters - self.terms)
        voice = self.fitted - self.trend_at(np.arange(1.0, self.n + 1))
        energy = max(float(voice @ voice) - parameters * variance, variance)
        return pitch | {"hnr_db": 10 * math.log10(energy / (self.n * variance))}

    @cached_property
    def fitted(self) -> np.ndarray:
        return self.predict(np.arange(1, self.n + 1))

    @property
    def residuals(self) -> np.ndarray:
        return self.samples - self.fitted

    @property
    def explained_variance(self) -> float:
        """1 − SSE/Σ(y − ȳ)², or 1 − SSE/Σy² for a fit without a constant."""
        about = 0.0 if self.constant is None else self.samples.mean()
        return 1 - self.sse / float(np.sum((self.samples - about) ** 2))

    @property
    def components(self) -> "DataFrame":
        """One row per component: estimates, standard errors and their degrees of freedom."""
        return _frame(self.component_rows, self.columns)

    @property
    def orders(self) -> "DataFrame":
        """Every order tried: p, q, sse and the criterion's score."""
        return _frame(self.order_rows, ["p", "q", "sse", "score"])

    def predict(self, t: Any) -> np.ndarray:
        """The fitted signal at times `t`, counted in samples: the data stand at 1 … n."""
        times = np.asarray(t, dtype=float)
        wave = waveform(self._rates, self.stacked("a", "b"), times, self.n)
        return wave + self.trend_at(times)

    def conf_int(self, level: float = 0.95) -> "DataFrame":
        """Intervals for every estimated quantity, allowing for the noise's colour and level.

        Returns
        -------
        DataFrame
            Columns component (a row of `components`; −1 for the constant and the trend), kind,
            parameter, estimate, se, lower and upper.
        """
        if not 0.5 <= level < 1:
            raise InputError(f"level is {level!r}. Give the coverage, such as 0.95.")
        rows: list[tuple[Any, ...]] = [
            (index, row["kind"], name, row[name], row[f"{name}_se"], row["dof"])
            for index, row in enumerate(self.component_rows)
            for name in table.free_quantities(Kind[row["kind"].upper()], bool(self.sample_rate))
        ]
        if self.constant is not None:
            rows.append(
                (-1, "constant", "constant", self.constant, self.constant_se, self.constant_dof)
            )
        rows += [
            (-1, "trend", f"trend{row['degree']}", row["coefficient"], row["se"], row["dof"])
            for row in self.trend_rows
        ]
        frame = _frame(rows, ["component", "kind", "parameter", "estimate", "se", "dof"])
        half = frame["se"] * t_quantile(level, frame.pop("dof").to_numpy(float))
        return frame.assign(lower=frame["estimate"] - half, upper=frame["estimate"] + half)

    def covariance(self, asymptotic: bool = False) -> "DataFrame":
        """Covariance of all parameters, labelled "a[0]", "alpha[0]", …, "constant".

        The default is the finite-sample covariance behind the standard errors. With `asymptotic`
        it is the paper's, with the residual variance for cσ².
        """
        estimate, terms, unit = self.estimate, self.terms, float(np.ptp(self.samples))
        harmonics, waves = estimate.harmonics, 2 * len(self.component_rows)
        kinds = [Kind(kind) for kind in estimate.kinds[0]]
        names = [f"{name}[{index}]" for index in range(waves // 2) for name in "ab"]
        names += ["constant", *(f"trend{row['degree']}" for row in self.trend_rows)][:terms]
        names += [f"{RATE_NAMES[at]}[{i}]" for i, kind in enumerate(kinds) for at in kind.free]
        if not asymptotic:
            with using_threads():
                matrix = uncertainty(estimate, terms, self.steady_noise).covariance[0]
            units = np.ones(len(names))
            units[:waves], units[waves:][:terms] = unit, unit * (2 / self.n) ** np.arange(terms)
            return _frame(matrix * np.outer(units, units), names).set_axis(names)

        if self.trend or self.kind.has_envelope:
            raise InputError(
                "The paper's asymptotic covariance covers only its own two models, without a "
                "trend. Leave asymptotic out."
            )
        variance = self.sse / (self.n - len(names))
        matrix = np.eye(len(names)) * variance / self.n
        places = layout(estimate.kinds, terms, harmonics)
        for kind, (a, b), block in zip(kinds, self.stacked("a", "b"), places, strict=True):
            matrix[np.ix_(block, block)] = asymptotic_covariance(kind, a, b, self.n, variance)
        return _frame(matrix, names).set_axis(names)

    def residual_tests(self) -> "DataFrame":
        """ADF, KPSS and Ljung–Box tests of the residuals; none after an exact fit."""
        columns = ["test", "statistic", "p_value", "lags", "conclusion"]
        return _frame([vars(test) for test in self.test_results], columns)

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
    def columns(self) -> list[str]:
        return table.columns(bool(self.sample_rate), self.kind)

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

    @property
    def estimate(self) -> Estimate:
        """As the numerics take it, with amplitudes in multiples of the samples' range."""
        rows = slice(1 if model_named(self.model).has_pitch else None)
        kinds = [Kind[row["kind"].upper()] for row in self.component_rows[rows]]
        unit = float(np.ptp(self.samples))
        return Estimate.single(
            kinds, self._rates[rows], self.stacked("a", "b") / unit, self.residuals / unit
        )

    def trend_at(self, t: np.ndarray) -> np.ndarray:
        coefficients = [self.constant or 0.0, *(row["coefficient"] for row in self.trend_rows)]
        return np.polyval(coefficients[::-1], t - (self.n + 1) / 2)

    @cached_property
    def test_results(self) -> list[ResidualTest]:
        return residual_tests(self.residuals) if self.sse > rounding_floor(self.samples) else []

    def stacked(self, *columns: str) -> np.ndarray:
        """Those columns of `components`, as an array and without pandas."""
        values = [[row[name] for name in columns] for row in self.component_rows]
        return np.array(values).reshape(-1, len(columns))


def load_fit(path: StrPath) -> Fit:
    return Fit(**storage.read_fields(path))


def _frame(rows: Any, columns: list[str]) -> "DataFrame":
    from pandas import DataFrame

    return DataFrame(rows, columns=columns)

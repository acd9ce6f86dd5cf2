"""The result of a fit."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from chirplike.components import RATE_NAMES, Estimate, Kind, waveform
from chirplike.errors import InputError
from chirplike.estimate.criteria import rounding_floor
from chirplike.files import StrPath, write_json
from chirplike.infer import table
from chirplike.infer.asymptotic import asymptotic_covariance
from chirplike.infer.covariance import layout, uncertainty
from chirplike.infer.residual_tests import ResidualTest, residual_tests
from chirplike.infer.sandwich import t_quantile
from chirplike.results import storage
from chirplike.threads import using_threads

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model, from `chirplike.fit` or `chirplike.load`.

    Attributes
    ----------
    model, method, criterion : str
        As given to `chirplike.fit`.
    rates : str
        The rates that were searched: "all" or "unaliased".
    p, q : int
        Sinusoids and quadratics, or chirps and 0.
    sse, bic : float
        The residual sum of squares, and the paper's BIC whichever criterion chose the order.
    constant, constant_se : float or None
        None if no constant was fitted.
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

    @property
    def n(self) -> int:
        return len(self.samples)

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
        return _frame(self.component_rows, table.columns(bool(self.sample_rate)))

    @property
    def orders(self) -> "DataFrame":
        """Every order tried: p, q, sse and the criterion's score."""
        return _frame(self.order_rows, ["p", "q", "sse", "score"])

    def predict(self, t: Any) -> np.ndarray:
        """The fitted signal at times `t`, counted in samples: the data stand at 1 … n."""
        times = np.asarray(t, dtype=float)
        wave = waveform(self.stacked("alpha", "beta"), self.stacked("a", "b"), times)
        return wave + (self.constant or 0.0)

    def conf_int(self, level: float = 0.95) -> "DataFrame":
        """Intervals for every estimated quantity, allowing for coloured noise.

        Returns
        -------
        DataFrame
            Columns component (a row of `components`; −1 for the constant), kind, parameter,
            estimate, se, lower and upper.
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
        frame = _frame(rows, ["component", "kind", "parameter", "estimate", "se", "dof"])
        half = frame["se"] * t_quantile(level, frame.pop("dof").to_numpy(float))
        return frame.assign(lower=frame["estimate"] - half, upper=frame["estimate"] + half)

    def covariance(self, asymptotic: bool = False) -> "DataFrame":
        """Covariance of all parameters, labelled "a[0]", "alpha[0]", …, "constant".

        The default is the finite-sample covariance behind the standard errors. With `asymptotic`
        it is the paper's, with the residual variance for cσ².
        """
        kinds = [Kind[row["kind"].upper()] for row in self.component_rows]
        constant = self.constant is not None
        places = layout(np.array(kinds, int), constant)
        names = np.full(places.size + constant, "constant", object)
        for index, kind in enumerate(kinds):
            own = ["a", "b", *(RATE_NAMES[position] for position in kind.free)]
            names[places[index]] = [f"{name}[{index}]" for name in own]
        amplitudes = self.stacked("a", "b")
        if asymptotic:
            variance = self.sse / (self.n - len(names))
            matrix = np.eye(len(names)) * variance / self.n
            for kind, (a, b), block in zip(kinds, amplitudes, places, strict=True):
                matrix[np.ix_(block, block)] = asymptotic_covariance(kind, a, b, self.n, variance)
        else:
            unit = float(np.ptp(self.samples))
            parts = kinds, self.stacked("alpha", "beta"), amplitudes / unit, self.residuals / unit
            with using_threads():
                matrix = uncertainty(Estimate.single(*parts), constant, steady=True).covariance[0]
            units = np.where(np.arange(len(names)) < 2 * len(kinds) + constant, unit, 1.0)
            matrix = matrix * np.outer(units, units)
        return _frame(matrix, list(names)).set_axis(list(names))

    def residual_tests(self) -> "DataFrame":
        """ADF, KPSS and Ljung–Box tests of the residuals; none after an exact fit."""
        columns = ["test", "statistic", "p_value", "lags", "conclusion"]
        return _frame([vars(test) for test in self.test_results], columns)

    def summary(self) -> str:
        """The order, the quality of the fit and the components with 95% intervals."""
        from chirplike.show.summary import summary

        return summary(self)

    def plot(self) -> "Figure":
        """The data with the fit, the residuals and the spectrum, as a Matplotlib figure."""
        from chirplike.show.figures.single import overview

        return overview(self)

    def save(self, path: StrPath) -> None:
        """Write the whole fit, data included, as JSON for `chirplike.load`."""
        write_json(path, storage.document_of(self))

    @cached_property
    def test_results(self) -> list[ResidualTest]:
        return residual_tests(self.residuals) if self.sse > rounding_floor(self.samples) else []

    def stacked(self, *columns: str) -> np.ndarray:
        """Those columns of `components`, as an array and without pandas."""
        values = [[row[name] for name in columns] for row in self.component_rows]
        return np.array(values).reshape(-1, len(columns))


def load(path: StrPath) -> Fit:
    """Open a fit written by `Fit.save`, the command line or the workflow."""
    return Fit(**storage.read_fields(path))


def _frame(rows: Any, columns: list[str]) -> "DataFrame":
    from pandas import DataFrame

    return DataFrame(rows, columns=columns)

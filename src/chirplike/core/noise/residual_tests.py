"""Tests of whether residuals are stationary, and whether they are white."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

LEVEL = 0.05
STATIONARY, UNCLEAR, DRIFTING = "stationary", "unclear", "not stationary"


@dataclass(frozen=True)
class ResidualTest:
    test: str  # adf, adf_selected_lags, kpss or ljung_box
    statistic: float
    p_value: float
    lags: int
    conclusion: str


TITLES = {
    "adf": "ADF (MATLAB's default)",
    "adf_selected_lags": "ADF (selected lags)",
    "kpss": "KPSS",
    "ljung_box": "Ljung–Box",
}
# The conclusion if the null hypothesis is rejected, and if it is not.
_CONCLUSIONS = {
    "adf": ("stationary", "unit root not rejected"),
    "adf_selected_lags": ("stationary", "unit root not rejected"),
    "kpss": ("not stationary", "stationarity not rejected"),
    "ljung_box": ("autocorrelated", "whiteness not rejected"),
}
# These p-values are read from tables, and are clamped to their ends, as MATLAB does.
P_VALUE_RANGES = {"adf": (0.001, 0.999), "kpss": (0.01, 0.1)}
# Kwiatkowski, Phillips, Schmidt and Shin (1992), Table 1: the statistic, and its p-value.
_KPSS = (0.347, 0.463, 0.574, 0.739), (0.1, 0.05, 0.025, 0.01)
# MacKinnon (1994), without a constant and with one: p is Φ of a polynomial in τ. Each has the
# range of τ, the τ that parts the two polynomials, and their coefficients from the lowest power.
_MACKINNON = (
    ((-19.04, np.inf), -1.04, (0.6344, 1.2378, 0.032496), (0.4797, 0.93557, -0.06999, 0.033066)),
    ((-18.83, 2.74), -1.61, (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368)),
)


def residual_tests(residuals: np.ndarray) -> list[ResidualTest]:
    """The paper's ADF test and three companions, on residuals that are not constant.

    They equal those of statsmodels, which takes longer to import than a vowel takes to fit.
    """
    x = residuals / np.abs(residuals).max()
    statistic, p_value, _ = _dickey_fuller(x, 0, constant=False)
    return [
        _judged("adf", statistic, np.clip(p_value, *P_VALUE_RANGES["adf"]), 0),
        _judged("adf_selected_lags", *_dickey_fuller(x, _lags_by_aic(x), constant=True)),
        _judged("kpss", *_kpss(x - x.mean())),
        _judged("ljung_box", *_ljung_box(x - x.mean())),
    ]


def stationarity(rows: list[dict[str, Any]], model: str, method: str) -> str | None:
    """What the tests of that fit agree on, from rows of residual_tests.csv. None if it is exact."""
    own = (row for row in rows if (row["model"], row["method"]) == (model, method))
    if not (rejected := {row["test"]: row["p_value"] < LEVEL for row in own}):
        return None
    votes = [rejected["adf"], rejected["adf_selected_lags"], not rejected["kpss"]]
    return STATIONARY if all(votes) else UNCLEAR if any(votes) else DRIFTING


def p_value_text(test: str, p_value: float) -> str:
    """Such as "p = 0.23" or, at the end of a table, "p ≥ 0.1"."""
    low, high = P_VALUE_RANGES.get(test, (0.001, np.inf))
    if p_value <= low:
        return f"p ≤ {low:g}"
    return f"p ≥ {high:g}" if p_value >= high else f"p = {p_value:.2g}"


def _regression(x: np.ndarray, lags: int, constant: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each step of x, on the level before it, any constant, and the `lags` steps before it."""
    steps = sliding_window_view(np.diff(x), lags + 1)[:, ::-1]
    ones = np.ones((len(steps), int(constant)))
    return np.column_stack([x[lags:-1], ones, steps[:, 1:]]), steps[:, 0]


def _dickey_fuller(x: np.ndarray, lags: int, constant: bool) -> tuple[float, float, int]:
    from scipy.special import ndtr

    design, steps = _regression(x, lags, constant)
    inverse = np.linalg.pinv(design)
    left = steps - design @ (coefficients := inverse @ steps)
    variance = max(left @ left, _rounding(x)) / (len(steps) - design.shape[1])
    tau = coefficients[0] / math.sqrt(variance * (inverse[0] @ inverse[0]) or 1.0)
    (low, high), seam, below, above = _MACKINNON[constant]
    p_value = ndtr(np.polyval((below if tau <= seam else above)[::-1], tau))
    return tau, p_value if low <= tau <= high else float(tau > high), lags


def _lags_by_aic(x: np.ndarray) -> int:
    """Up to Schwert's (1989) number, all judged on the same samples. Long windows stop at 20."""
    n = len(x)
    most = min(math.ceil(12 * (n / 100) ** 0.25), n // 2 - 2) if n <= 5000 else 20
    design, steps = _regression(x, most, constant=True)
    # What the first k columns leave of the steps is in the triangle's last column, from row k on.
    last = np.asarray(np.linalg.qr(np.column_stack([design, steps]), mode="r"))[:, -1]
    sums = np.maximum(np.cumsum(last[::-1] ** 2)[::-1][2:], _rounding(x))
    return int(np.argmin(len(steps) * np.log(sums) + 2 * np.arange(len(sums))))


def _kpss(x: np.ndarray) -> tuple[float, float, int]:
    """Around a level, with the bandwidth of Hobijn, Franses and Ooms (1998)."""
    n = len(x)
    first = _autocovariances(x, int(n ** (2 / 9)))
    ratio = 2 * (np.arange(len(first)) @ first) / (2 * first.sum() - first[0] or _rounding(x))
    lags = min(int(1.1447 * (ratio**2 * n) ** (1 / 3)), n - 1)
    weighted = _autocovariances(x, lags) * (1 - np.arange(lags + 1) / (lags + 1))
    statistic = np.sum(x.cumsum() ** 2) / n**2 / (2 * weighted.sum() - weighted[0])
    return statistic, float(np.interp(statistic, *_KPSS)), lags


def _ljung_box(x: np.ndarray) -> tuple[float, float, int]:
    from scipy.special import chdtrc

    n, lags = len(x), min(10, len(x) // 5)
    variance, *others = _autocovariances(x, lags)
    statistic = n * (n + 2) * np.sum((others / variance) ** 2 / (n - np.arange(1, lags + 1)))
    return statistic, chdtrc(lags, statistic), lags


def _autocovariances(x: np.ndarray, lags: int) -> np.ndarray:
    return np.array([x[lag:] @ x[: len(x) - lag] for lag in range(lags + 1)]) / len(x)


def _rounding(x: np.ndarray) -> float:
    """The least sum of squares that means anything, for values of order 1."""
    return len(x) * float(np.finfo(float).eps) ** 2


def _judged(test: str, statistic: float, p_value: float, lags: int) -> ResidualTest:
    conclusion = _CONCLUSIONS[test][0 if p_value < LEVEL else 1]
    return ResidualTest(test, float(statistic), float(p_value), int(lags), conclusion)

"""Tests of whether residuals are stationary, and whether they are white."""

import warnings
from dataclasses import dataclass

import numpy as np

LEVEL = 0.05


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
# MATLAB and statsmodels read these p-values from tables, and clamp them to the tables' ends.
P_VALUE_RANGES = {"adf": (0.001, 0.999), "kpss": (0.01, 0.1)}


def residual_tests(residuals: np.ndarray) -> list[ResidualTest]:
    """The paper's ADF test and three companions, on residuals that are not constant."""
    from statsmodels.stats.diagnostic import acorr_ljungbox
    from statsmodels.tsa.stattools import adfuller, kpss

    x = residuals / np.abs(residuals).max()
    lags = min(10, len(x) // 5)
    with warnings.catch_warnings():
        # KPSS warns at the ends of its table; P_VALUE_RANGES records that instead.
        warnings.simplefilter("ignore")
        plain = adfuller(x, maxlag=0, regression="n", autolag=None, result_object=True)
        # Choosing among the default number of lags takes 400 MB for the longest windows.
        most = None if len(x) <= 5000 else 20
        selected = adfuller(x, maxlag=most, regression="c", autolag="AIC", result_object=True)
        level = kpss(x, regression="c", nlags="auto", result_object=True)
        box = acorr_ljungbox(x, lags=[lags]).iloc[0]
    return [
        _judged("adf", plain.statistic, np.clip(plain.pvalue, *P_VALUE_RANGES["adf"]), 0),
        _judged("adf_selected_lags", selected.statistic, selected.pvalue, selected.lags),
        _judged("kpss", level.statistic, level.pvalue, level.lags),
        _judged("ljung_box", box["lb_stat"], box["lb_pvalue"], lags),
    ]


def p_value_text(test: str, p_value: float) -> str:
    """Such as "p = 0.23" or, at the end of a table, "p ≥ 0.1"."""
    low, high = P_VALUE_RANGES.get(test, (0.001, np.inf))
    if p_value <= low:
        return f"p ≤ {low:g}"
    return f"p ≥ {high:g}" if p_value >= high else f"p = {p_value:.2g}"


def _judged(test: str, statistic: float, p_value: float, lags: int) -> ResidualTest:
    conclusion = _CONCLUSIONS[test][0 if p_value < LEVEL else 1]
    return ResidualTest(test, float(statistic), float(p_value), int(lags), conclusion)

"""The paper's claims, each with our figure and a verdict computed from the results."""

import math
from dataclasses import dataclass
from typing import Any

from chirplike.core.noise.residual_tests import LEVEL
from chirplike.report.numbers import percent
from chirplike.report.pages.limits import at_limit
from chirplike.study.simulation.tables import grouped
from chirplike.study.simulation.verification import (
    AGREES,
    DIFFERS,
    ROW_NAME,
    STANDARD_ERRORS,
    UNPUBLISHED,
)

Row = dict[str, Any]

GOOD_FIT = 0.98
# "About as many" parameters. In the paper's Table 1 the highest ratio is 45/44.
SIMILAR_SIZE = 1.1


@dataclass(frozen=True)
class Claim:
    statement: str
    evidence: str  # the id of a section
    figure: str = "This run has no results that bear on it."
    holds: bool | None = None
    on_stand_ins: bool = False

    @property
    def verdict(self) -> str:
        if self.holds is None:
            return "not checked"
        if self.on_stand_ins:
            return "holds on the stand-ins" if self.holds else "does not hold on the stand-ins"
        return "reproduced" if self.holds else "does not hold"


def simulation_claims(rows: list[Row], checks: list[Row], study: Row) -> list[Claim]:
    """The claims of theory are asymptotic, so they are judged at the largest published n run."""
    white_noises = [
        n["name"] for n in study["noises"] if not any(n.get("ar", []) + n.get("ma", []))
    ]
    published = [row for row in rows if row["table"]]
    largest = max((row["n"] for row in published), default=0)
    last = [row for row in published if row["n"] == largest]
    sequential = [row for row in last if row["method"] == "sequential"]
    white = [row for row in sequential if row["noise"] in white_noises]
    return [
        _published_rows(checks),
        _variances("independent", white),
        _variances("MA(1)", [row for row in sequential if row not in white]),
        _efficiency(last),
    ]


def simulation_findings(rows: list[Row], checks: list[Row], study: Row) -> list[str]:
    """The verdicts on those claims that the study bears on, as lines."""
    claims = simulation_claims(rows, checks, study)
    lines = [f"  {c.verdict.capitalize()}: {c.statement}" for c in claims if c.holds is not None]
    return [f"Against the preprint, {claims[0].figure}", *lines]


def speech_claims(orders: list[Row], tests: list[Row], timings: dict[str, Row]) -> list[Claim]:
    """From the sequential fits of the recordings that bear the paper's names."""
    statements = [
        ("Both models fit the vowels well.", "table-1"),
        ("The chirp-like model needs about as many parameters, or fewer.", "table-1"),
        ("The residuals are stationary.", "stationarity"),
        ("The chirp-like model is cheaper to fit.", "cost"),
    ]
    if not orders:
        return [Claim(*statement) for statement in statements]
    stand_ins = any(row["stand_in"] for row in orders)
    findings = [_fit(orders), _size(orders), _stationarity(tests), _cost(orders, timings)]
    # Cost is a property of the method, so any recording of this length can test it.
    about_the_data = [stand_ins, stand_ins, stand_ins, False]
    return [
        Claim(*statement, *finding, flag)
        for statement, finding, flag in zip(statements, findings, about_the_data, strict=True)
    ]


def _published_rows(checks: list[Row]) -> Claim:
    compared = [check for check in checks if check["verdict"] != UNPUBLISHED]
    rows = [{c["verdict"] for c in own} for own in grouped(compared, "table", *ROW_NAME).values()]
    agree, differ = rows.count({AGREES}), sum(DIFFERS in verdicts for verdicts in rows)
    figure = f"{agree} of {len(rows)} rows agree in bias, variance and asymptotic variance"
    figure += f"; {differ} differ" * bool(differ)
    if missing := len(rows) - agree - differ:
        figure += f"; {missing} were not simulated"
    holds = False if differ else None if missing or not rows else True
    return Claim("The simulation results in Tables 2–11.", "verification", f"{figure}.", holds)


def _variances(noise: str, rows: list[Row]) -> Claim:
    statement = f"The variances match the asymptotic ones, with {noise} noise."
    if not rows:
        return Claim(statement, "variance")
    ratios = [row["variance"] / row["asymptotic_variance"] for row in rows]
    limit = math.exp(STANDARD_ERRORS * math.sqrt(2 / (rows[0]["replicates"] - 1)))
    inside = sum(1 / limit <= ratio <= limit for ratio in ratios)
    figure = (
        f"At n = {rows[0]['n']} the ratio is {min(ratios):.2f}–{max(ratios):.2f}; {inside} of "
        f"{len(rows)} are within Monte Carlo error ({1 / limit:.2f}–{limit:.2f})."
    )
    return Claim(statement, "variance", figure, inside == len(rows))


def _efficiency(rows: list[Row]) -> Claim:
    statement = "The sequential estimator is as good as full least squares."
    if not rows:
        return Claim(statement, "mse")
    pairs = [
        {row["method"]: row["mse"] for row in own} for own in grouped(rows, *ROW_NAME).values()
    ]
    ratios = [pair["sequential"] / pair["joint"] for pair in pairs]
    limit = math.exp(STANDARD_ERRORS * math.sqrt(4 / (rows[0]["replicates"] - 1)))
    figure = (
        f"At n = {rows[0]['n']} its mean squared error, bias included, is {_rough(min(ratios))} to "
        f"{_rough(max(ratios))} times that of the joint estimator."
    )
    return Claim(statement, "mse", figure, max(ratios) <= limit)


def _fit(orders: list[Row]) -> tuple[str, bool]:
    shares = [row[f"{m}_explained_variance"] for row in orders for m in ("chirp", "chirp_like")]
    figure = f"The fits explain {percent(min(shares))} to {percent(max(shares))} of the variance"
    return f"{figure}; we ask for {GOOD_FIT:.0%}.", min(shares) >= GOOD_FIT


def _size(orders: list[Row]) -> tuple[str, bool | None]:
    pairs = [(row["chirp_like_parameters"], row["chirp_parameters"]) for row in orders]
    if any(at_limit(row, "chirp", "chirp_like") for row in orders):
        return "An order is at the limit of components, which is no result.", None
    listed = ", ".join(
        f"{row['recording']} {ours} to {chirp}"
        for row, (ours, chirp) in zip(orders, pairs, strict=True)
    )
    preferred = sum(row["chirp_bic"] < row["free_bic"] for row in orders)
    unused = sum(row["free_q"] == 0 for row in orders)
    figure = (
        f"Chirp-like to chirp: {listed}. BIC prefers the chirp model for {preferred} of "
        f"{len(orders)} and, left free, takes no quadratic for {unused}."
    )
    return figure, all(ours <= SIMILAR_SIZE * chirp for ours, chirp in pairs)


def _stationarity(tests: list[Row]) -> tuple[str, bool | None]:
    def rejections(name: str) -> int:
        return sum(test["p_value"] < LEVEL for test in tests if test["test"] == name)

    count = sum(test["test"] == "adf" for test in tests)
    figure = (
        f"The paper's ADF test rejects a unit root in {rejections('adf')} of {count} fits. "
        f"KPSS rejects stationarity in {rejections('kpss')}, and Ljung–Box rejects whiteness "
        f"in {rejections('ljung_box')}."
    )
    return figure, rejections("adf") == count if count else None


def _cost(orders: list[Row], timings: dict[str, Row]) -> tuple[str, bool]:
    def ratio(measure: str) -> float:
        chirp, chirp_like = (
            sum(timings[row["recording"]][model][measure] for row in orders)
            for model in ("chirp", "chirp-like")
        )
        return chirp / max(chirp_like, 1e-6)

    figure = (
        f"Its grids have n and n² points against n³. The chirp model takes "
        f"{_rough(ratio('at_order'))} times as long at the chosen orders, and "
        f"{_rough(ratio('with_selection'))} times as long with order selection."
    )
    return figure, ratio("at_order") > 1


def _rough(value: float) -> str:
    """Two significant digits, without an exponent."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:#.2g}"

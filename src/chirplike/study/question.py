"""The paper's question, put to any recordings: how do its two models compare?

The answers come from its own analysis, the sequential fits with at least one quadratic.
"""

import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup

from chirplike.core.noise.residual_tests import STATIONARY
from chirplike.report.numbers import counted, percent
from chirplike.report.pages.html import render
from chirplike.report.pages.limits import at_limit

Row = dict[str, Any]

MODELS = {"chirp_like": "chirp-like", "chirp": "chirp"}  # by the prefix of their columns
ANSWERS = ("fewer_parameters", "lower_bic", *(f"{prefix}_residuals" for prefix in MODELS))
NEITHER = "neither"
# A model that misses the signal stops at few parameters too. Fewer count only if they explain
# nearly as much: this share of what the other model does.
_AS_GOOD = 0.9


def answers(row: Row, residuals: Mapping[str, str | None]) -> Row:
    """For a row of orders.csv. There are none at a limit, or where neither model finds anything."""
    has_components = row["chirp_p"] or row["free_p"] or row["free_q"]
    if at_limit(row, *MODELS) or not has_components:
        return {}

    def lower(measure: str) -> str:
        values = {model: row[f"{prefix}_{measure}"] for prefix, model in MODELS.items()}
        return min(values, key=values.__getitem__) if len(set(values.values())) > 1 else NEITHER

    explained = {model: row[f"{prefix}_explained_variance"] for prefix, model in MODELS.items()}
    fewer = lower("parameters")
    is_as_good = explained.get(fewer, 0) >= _AS_GOOD * max(explained.values())
    cells = fewer if is_as_good else NEITHER, lower("bic"), *map(residuals.get, MODELS.values())
    return dict(zip(ANSWERS, cells, strict=True))


def sentences(rows: Sequence[Row]) -> list[str]:
    """The three answers, over the recordings that have them."""
    if not (rows := _answered(rows)):
        return []

    def winners(column: str, verb: str) -> str:
        counts = Counter(row[column] for row in rows).most_common()
        (first, most), *others = [(f"the {m} model" if m != NEITHER else m, n) for m, n in counts]
        whose = f" for {most:,} of {counted(len(rows), 'recording')}" * (len(rows) > 1)
        rest = "".join(f", {model} for {count:,}" for model, count in others)
        return f"{first.capitalize()} {verb}{whose}{rest}."

    ours, chirp = _stationary(rows)
    return [
        winners("fewer_parameters", "needs fewer parameters"),
        winners("lower_bic", "fits better by the paper's BIC"),
        f"The residuals are stationary in {ours:,} of {counted(len(rows), 'chirp-like fit')} and "
        f"{chirp:,} of {counted(len(rows), 'chirp fit')}.",
    ]


def question_section(rows: Sequence[Row], groups: Mapping[str, Mapping[str, list[int]]]) -> Markup:
    """`groups` has the places of each group's rows, by the sample sheet's heading."""
    tallies = {"All": rows} | {
        f"{heading}: {group}": [rows[place] for place in places]
        for heading, own in groups.items()
        for group, places in own.items()
    }
    page = render(
        "question.html",
        sentences=sentences(rows),
        unanswered=len(rows) - len(_answered(rows)),
        tallies=[[name, *_tally(own)] for name, own in tallies.items()] * (len(rows) > 1),
        rows=[_cells(row) for row in rows],
    )
    return Markup(page)


def _answered(rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if row.get(ANSWERS[0])]


def _stationary(rows: Sequence[Row]) -> list[int]:
    return [sum(row[f"{prefix}_residuals"] == STATIONARY for row in rows) for prefix in MODELS]


def _tally(everyone: Sequence[Row]) -> list[str]:
    rows = _answered(everyone)
    if not rows:
        return [f"0 of {len(everyone):,}", *"–" * 5]

    def medians(measure: str) -> list[float]:
        return [statistics.median(row[f"{prefix}_{measure}"] for row in rows) for prefix in MODELS]

    def wins(column: str) -> list[int]:
        return [sum(row[column] == model for row in rows) for model in MODELS.values()]

    pairs = (
        [f"{median:g}" for median in medians("parameters")],
        wins("fewer_parameters"),
        list(map(percent, medians("explained_variance"))),
        wins("lower_bic"),
        _stationary(rows),
    )
    return [f"{len(rows):,} of {len(everyone):,}", *(_pair(*pair) for pair in pairs)]


def _cells(row: Row) -> list[str]:
    if "n" not in row:
        return [row["recording"], "not fitted", *"–" * 4]
    window = f"{row['n']:,}" + (f" at {row['sample_rate']:,.6g} Hz" if row["sample_rate"] else "")
    if not _answered([row]):
        why = "at the limit" if at_limit(row, *MODELS) else "no component"
        return [row["recording"], window, why, *"–" * 3]
    parameters = _pair(*(row[f"{prefix}_parameters"] for prefix in MODELS))
    explained = _pair(*(percent(row[f"{prefix}_explained_variance"]) for prefix in MODELS))
    residuals = dict.fromkeys(row[f"{prefix}_residuals"] or "none" for prefix in MODELS)
    return [row["recording"], window, parameters, explained, row["lower_bic"], _pair(*residuals)]


def _pair(*values: object) -> str:
    return " : ".join(map(str, values))

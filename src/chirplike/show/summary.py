"""A fit in words, for the terminal and the report."""

from chirplike.components import Kind
from chirplike.infer.residual_tests import TITLES, p_value_text
from chirplike.infer.sandwich import t_quantile
from chirplike.infer.table import free_quantities
from chirplike.models import model_named
from chirplike.results.fit import Fit
from chirplike.show.numbers import counted, percent, with_error

_RATES = {"all": "all rates", "unaliased": "only rates at which a sweep can stay unaliased"}
_CRITERIA = {"bic": "BIC", "ar-bic": "AR-BIC"}


def order_text(model: str, p: int, q: int) -> str:
    kinds = model_named(model).kinds
    return " + ".join(
        counted(count, kind.label) for count, kind in zip((p, q), kinds, strict=False)
    )


def criterion_name(criterion: str) -> str:
    return _CRITERIA[criterion]


def window_text(fit: Fit) -> str:
    text = counted(fit.n, "sample")
    if fit.sample_rate:
        text += f" at {fit.sample_rate:,.6g} Hz ({1000 * fit.n / fit.sample_rate:,.5g} ms)"
    if fit.source and fit.source["length"] < fit.source["file_samples"]:
        start, rate = fit.source["start"], fit.source["file_rate"]
        text += f", from sample {start:,}" + (f" ({start / rate:.3f} s)" if rate else "")
    return text


def component_cells(fit: Fit) -> list[list[str]]:
    """A header, then each component's estimates ± the half-width of their 95% intervals."""
    if fit.sample_rate:
        frequency = model_named(fit.model).frequency_unit
        shown = {"frequency_hz": f"frequency ({frequency})", "sweep_hz_per_s": "sweep (Hz/s)"}
    else:
        shown = {"alpha": "alpha (rad/sample)", "beta": "beta (rad/sample²)"}
    if len(model_named(fit.model).kinds) > 1 and not fit.q:
        shown.popitem()
    shown |= {"amplitude": "amplitude", "phase": "phase (rad)"}
    cells = [["#", "kind", *shown.values()]]
    for index, row in enumerate(fit.component_rows):
        free = free_quantities(Kind[row["kind"].upper()], physical=True)
        width = float(t_quantile(0.95, row["dof"]))
        values = [
            with_error(row[name], width * row[f"{name}_se"]) if name in free else "0"
            for name in shown
        ]
        cells.append([str(index), row["kind"], *values])
    return cells


def summary(fit: Fit, most_components: int | None = None) -> str:
    name = f"{fit.source['name']}: " if fit.source else ""
    chosen = f", chosen by {criterion_name(fit.criterion)}" if len(fit.order_rows) > 1 else ""
    lines = [
        f"{name}{fit.model} model, {fit.method} estimator",
        f"Data: {window_text(fit)}",
        f"Order: {order_text(fit.model, fit.p, fit.q)}{chosen}",
        *([f"Searched: {_RATES[fit.rates]}"] if model_named(fit.model).searches_rates else []),
        f"Explained variance: {percent(fit.explained_variance)}"
        f"   SSE: {fit.sse:.4g}   BIC: {fit.bic:.1f}",
    ]
    if fit.component_rows:
        lines += ["", *_component_lines(fit, most_components), ""]
    if fit.constant is not None and fit.constant_se is not None and fit.constant_dof:
        width = fit.constant_se * float(t_quantile(0.95, fit.constant_dof))
        lines.append(f"Constant: {with_error(fit.constant, width)}")
    lines.append("± gives 95% intervals that allow for coloured noise.")
    if fit.method == "sequential":
        lines.append(
            "These intervals leave out the sequential estimator's bias, which can be many times "
            "their width. Publish the joint estimates."
        )
    lines += [f"Note: {note}" for note in fit.notes]
    lines += [f"Warning: {warning}" for warning in fit.warnings]
    return "\n".join(lines)


def tests_text(fit: Fit) -> str:
    if not fit.test_results:
        return "Residual tests: none, because the fit is exact."
    rows = [
        [f"  {TITLES[test.test]}", p_value_text(test.test, test.p_value), test.conclusion]
        for test in fit.test_results
    ]
    return "\n".join(["Residual tests:", *_aligned(rows)])


def _component_lines(fit: Fit, most: int | None) -> list[str]:
    header, *rows = component_cells(fit)
    by_strength = sorted(range(len(rows)), key=lambda i: -fit.component_rows[i]["amplitude"])
    shown = sorted(by_strength[:most])
    lines = _aligned([header, *(rows[index] for index in shown)])
    if hidden := len(rows) - len(shown):
        lines.append(f"… and {hidden} weaker; --out and --json give them all.")
    return lines


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]

"""What a fit found, as one sentence and as one row of a table."""

from typing import Any

from chirplike.core.family import Family
from chirplike.core.limits import PITCHES_HZ
from chirplike.core.quantities import ENDS, end_columns
from chirplike.models import PAPER_MODELS
from chirplike.models.fitting.result import FitResult
from chirplike.report.component_table import is_trend, lines_of
from chirplike.report.numbers import counted, from_to, percent
from chirplike.report.scales import Scale
from chirplike.report.sweep_finding import sweep_text, train_text
from chirplike.support.flags import as_cells

_TROUBLES = {
    "imitation": "imitates a sweep",
    "unresolved": "has unresolved components",
    "order_limit": "ran to the limit of its order",
    "misfit": "does not follow the signal",
    "empty": "is empty",
}
_OF_PITCH = ("f0_hz", "glide_hz_per_s")
_OF_STRONGEST = (
    *("amplitude", "frequency_hz", "sweep_hz_per_s", "centre_s", "centre_hz", "duration_s"),
    *("decay_per_s", "q_factor", "alpha", "beta"),
)
# Those after hnr_db are of the strongest component. A cell that does not apply is empty.
DESCRIPTION_COLUMNS = [
    *("model", "p", "q", "trend", "n", "sample_rate", "start_s", "length_s", "explained_variance"),
    *(name + suffix for name in _OF_PITCH for suffix in ("", "_se")),
    "hnr_db",
    *(name + suffix for name in _OF_STRONGEST for suffix in ("", "_se")),
    *("dof", "finding", "reason", "warnings", "flags", *end_columns(physical=True)),
    *("law", "octaves_per_s", "octaves_per_s_se", "rf_hz", "rf_hz_se"),
]


def order_text(fit: FitResult) -> str:
    kinds = [x.family.name for x, h in fit.solution.rows if h == 1 or not x.family.follows_ridges]
    return " + ".join(counted(kinds.count(family.name), family.noun) for family in fit.families)


def finding(fit: FitResult) -> str:
    """One sentence with 95% intervals, and what else a reader must know to quote it."""
    found, scale = _found(fit), Scale.of(fit)
    if fit.is_rough:
        where = "Roughly" if fit.outline is None else "Roughly, in the part that was fitted"
        verdict = "No family fits" if fit.reason else f"The {fit.model} model does not fit"
        rough = f" {where}: {found[0].lower()}{found[1:]}" * bool(fit.solution.size)
        found = f"{verdict} this record.{rough}"
    found += _with_centre(fit, scale) + train_text(fit, scale)
    if fit.over_the_record:
        span = from_to(*map(scale.frequency, fit.over_the_record))
        found += f" Over most of the record it is {span} {scale.unit('alpha')}."
    return found + " This window is not typical of the file." * ("atypical" in fit.flags)


def _with_centre(fit: FitResult, scale: Scale) -> str:
    """The frequency that the finding quotes."""
    if not fit.centre or (index := 0 if fit.pitch else _strongest(fit)) is None:
        return ""
    row, family = fit.component_rows[index], fit.family_of(index)
    names = ["centre_hz" if "centre_frequency" in family.shown else "frequency_hz"]
    if family.told_by_ends and not fit.wanders(index) and family.law != "sinusoidal":
        names = ["start_hz", "end_hz"]
    moved = (row | {"rf_hz": fit.centre + row[x], "rf_hz_se": row[f"{x}_se"]} for x in names)
    return f" With the centre, that is {' to '.join(scale.phrase(x, 'rf_hz') for x in moved)}."


def _found(fit: FitResult) -> str:
    baselines = int(fit.solution.at_rest.sum())
    scale, count = Scale.of(fit), fit.p + fit.q - baselines
    trend = f"a trend of degree {fit.trend}"
    if not count:
        return (
            f"Only {trend}, and no tone or sweep." if fit.trend else "No tone or sweep was found."
        )
    grounds = ["a decaying baseline"] * baselines + [trend] * bool(fit.trend)
    ending = f", on {' and '.join(grounds)}" * bool(grounds)
    if fit.explained_variance < 0.5:
        ending += f"; the fit explains only {percent(fit.explained_variance)} of the variance"
    if (index := _strongest(fit)) is not None and fit.family_of(index).follows_ridges:
        count, text = len(fit.solution.components) - baselines, sweep_text(fit, index, scale)
        lead = f"Of {count} components, the strongest is {text}" if count > 1 else f"A{text[1:]}"
        return f"{lead}{ending}."
    if fit.pitch and not fit.family_of(0).follows_ridges:
        row = fit.component_rows[0]
        course = "taken as known" if fit.sampling.known else f"gliding {scale.sweep(row)}"
        is_sound = not fit.rate or abs(row["frequency_hz"]) >= PITCHES_HZ[0]
        return (
            f"A {'pitch' if is_sound else 'cycle'} of {_frequency(row, 'alpha', scale)}, {course}, "
            f"with {order_text(fit)} and a harmonics-to-noise ratio of "
            f"{fit.pitch['hnr_db']:.1f} dB{ending}."
        )
    if index is None:
        if count == 1:
            return "The one component is not resolved."
        return f"None of the {count} components is resolved."
    row, family = fit.component_rows[index], fit.family_of(index)
    resolved = "resolved one " * (not max(lines_of(fit), key=lambda line: line.energy).resolved)
    lead = f"Of {count} components, the strongest {resolved}is a" if count > 1 else "One"
    noun = f"{family.law} {family.noun}".lstrip()
    return f"{lead} {noun} {_particulars(row, family, scale)}{ending}."


def better_option(fit: FitResult) -> str | None:
    """For a fit that cannot be read as it stands."""
    if "outliers" in fit.flags:
        return f"Try --method robust: a few samples dominate this {fit.method} fit."
    troubles = [trouble for code, trouble in _TROUBLES.items() if code in fit.flags]
    if not troubles or fit.reason or fit.model not in PAPER_MODELS:
        return None
    options = "--model auto"
    if "imitation" in fit.flags and not fit.families[0].sweeps:
        options += " (or --model chirp)"
    elif any(is_trend(fit, line) for line in lines_of(fit)) and not fit.trend:
        options += " (or --trend auto)"
    return f"Try {options}: this {fit.model} fit {' and '.join(troubles)}."


def description_row(fit: FitResult) -> dict[str, Any]:
    """Cells for DESCRIPTION_COLUMNS. Errors are standard errors."""
    row: dict[str, Any] = {name: getattr(fit, name) for name in DESCRIPTION_COLUMNS[:6]}
    if fit.sample_rate:
        row |= {"start_s": fit.start_s, "length_s": fit.sampling.steps / fit.sample_rate}
    elif fit.step:
        row["length_s"] = float(fit.sampling.times[-1])
        if fit.source and fit.source["file_rate"]:
            row["start_s"] = fit.start_s
    if (index := _strongest(fit)) is not None:  # a sweep's start_s is not the window's
        row |= {name: x for name, x in fit.component_rows[index].items() if name != "start_s"}
    row |= (fit.pitch or {}) | {"explained_variance": fit.explained_variance}
    row |= {"finding": finding(fit), "reason": fit.reason} | as_cells(fit.warnings)
    return {name: row.get(name) for name in DESCRIPTION_COLUMNS}


def _strongest(fit: FitResult) -> int | None:
    if fit.leading_sweep is not None:
        return fit.leading_sweep
    resting = fit.solution.at_rest
    resolved = [line for line in lines_of(fit) if line.resolved and not resting[line.members[0]]]
    return max(resolved, key=lambda line: line.energy).members[0] if resolved else None


def _particulars(row: dict[str, Any], family: Family, scale: Scale) -> str:
    parts = []
    if "centre_frequency" in family.shown:
        parts.append(f"at {_frequency(row, 'centre_frequency', scale)}")
    elif family.told_by_ends:
        parts.append("from {} to {}".format(*(scale.phrase(row, name) for name in ENDS)))
    elif "alpha" in (*family.names, *family.derived):
        known = "the known " * (not row["alpha_se"])
        parts.append(f"at {known}{_frequency(row, 'alpha', scale)}")
    if "beta" in family.shown and row["beta_se"]:
        parts.append(f"sweeping {scale.sweep(row)}")
    if "duration" in family.shown:
        parts.append(
            f"lasting {scale.phrase(row, 'duration')} around {scale.phrase(row, 'centre')}"
        )
    if "decay" in family.shown:
        q, width = scale.interval(row, "q_factor")
        quality = f" (Q = {scale.cell(row, 'q_factor')})" * (width < q)
        parts.append(f"with a decay of {scale.phrase(row, 'decay')}{quality}")
    return ", ".join([*parts, f"of amplitude {scale.phrase(row, 'amplitude')}"])


def _frequency(row: dict[str, Any], name: str, scale: Scale) -> str:
    if scale.sample_rate and not scale.time_unit:
        return scale.phrase(row, name)
    own = row | {"alpha": row[name], "alpha_se": row[f"{name}_se"]}
    return f"{scale.phrase(row, name)} (a period of {scale.phrase(own, 'period')})"

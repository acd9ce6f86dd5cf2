"""A fit's components as a table, with each unresolved group as one row."""

import math
from dataclasses import dataclass

import numpy as np

from chirplike.core.family import Family
from chirplike.core.quantities import ENDS, free_quantities
from chirplike.models.fitting.result import FitResult
from chirplike.report.numbers import roughly
from chirplike.report.scales import Scale


@dataclass(frozen=True)
class Line:
    members: list[int]  # rows of `components`
    resolved: bool
    energy: float
    cycles: float  # per unit of t, on average


def lines_of(fit: FitResult) -> list[Line]:
    """In the order of the components or, if any is unresolved, strongest first."""
    groups, t = fit.unresolved, fit.sampling.window
    grouped = {index for group in groups for index in group}
    singles = [[index] for index in range(fit.p + fit.q) if index not in grouped]
    energies = fit.solution.envelopes_at(t) ** 2 * fit.stacked("amplitude") ** 2 / 2 + 1e-300
    cycles = np.vecdot(fit.tracks(t), energies)
    lines = []
    for members in (*singles, *groups):
        resolved, energy = members[0] not in grouped, float(energies[members].sum())
        mean_cycles = float(cycles[members].sum()) / energy
        if not resolved:  # its members cancel
            energy = len(t) * float(fit.solution.wave_at(t, members).var())
        lines.append(Line(members, resolved, energy, mean_cycles))
    return sorted(lines, key=lambda line: -line.energy) if groups else lines


def is_trend(fit: FitResult, line: Line) -> bool:
    return not line.resolved and abs(line.cycles) * fit.sampling.span < 2


def shown_of(fit: FitResult) -> list[str]:
    """The quantities of the family that p counts, and of any other that the fit has."""
    families = [fit.families[0]] * (not fit.families[0].follows_ridges)
    families += [component.family for component in fit.solution.components]
    names = {name: None for family in families for name in _shown_by(family, fit)}
    if "alpha" in names:  # one column serves both
        names.pop("centre_frequency", None)
    names |= {"rf_hz": None} if fit.centre and "alpha" in names else {}
    last = [name for name in ("amplitude", "phase") if name in names]
    return [name for name in names if name not in last] + last


def _shown_by(family: Family, fit: FitResult) -> tuple[str, ...]:
    """Per sample, the paper's α stands for a chirp's frequency. In Hz, its ends do."""
    if family.follows_ridges:
        return (*ENDS, *family.shown)
    if not (family.told_by_ends and fit.rate):
        return family.shown
    return (*ENDS, *(name for name in family.shown if name != "alpha"))


def component_cells(
    fit: FitResult, lines: list[Line] | None = None, tested: bool = False
) -> list[list[str]]:
    """A header, then the estimates ± the half-width of their 95% intervals.

    `tested` adds the false alarms, but for harmonics, which stand or fall together.
    """
    shown, scale = shown_of(fit), Scale.of(fit)
    if scale.time_unit and "alpha" in shown:
        shown.insert(shown.index("alpha") + 1, "period")
    cells = [["#", "kind", *(scale.heading(name) for name in shown)]]
    tested &= not (fit.pitch or scale.is_rough)
    cells[0] += ["false alarm"] * tested
    for line in lines_of(fit) if lines is None else lines:
        index = line.members[0]
        component, h = fit.solution.rows[index]
        if component.at_rest:
            row = fit.component_rows[index] | {"amplitude": fit.component_rows[index]["a"]}
            own = {name: scale.cell(row, name) for name in ("decay", "amplitude")}
            cells.append([str(index), "baseline", *(own.get(name, "–") for name in shown)])
        elif line.resolved:
            row = fit.component_rows[index]
            kind = row["law"] if component.family.follows_ridges else row["kind"]
            kind += f" {h}" * component.family.harmonics
            cells.append(
                [
                    str(index),
                    kind,
                    *(_cell(row, name, component.family, scale, fit) for name in shown),
                ]
            )
        else:
            rough = _rough_values(fit, line, scale)
            kind = "unresolved trend" if is_trend(fit, line) else "unresolved"
            numbers = ",".join(map(str, line.members[:3])) + "…" * (len(line.members) > 3)
            cells.append([numbers, kind, *(rough.get(name, "–") for name in shown)])
        if tested:
            cells[-1].append(
                _chance(max(fit.component_rows[i]["false_alarm"] for i in line.members))
            )
    return cells


def _chance(value: float) -> str:
    """Far out in the tail, no noise is normal enough for more digits to mean anything."""
    return "< 1e-6" if value < 1e-6 else f"{value:.2g}"


def _cell(row: dict, name: str, family: Family, scale: Scale, fit: FitResult) -> str:
    free, own = (
        [*free_quantities(family, physical=False), *ENDS, "start", "end"],
        _shown_by(family, fit),
    )
    if name == "rf_hz":
        return scale.cell(row, name) if {"alpha", "centre_frequency"} & {*own} else "–"
    if name in ("alpha", "period") and "centre_frequency" in own:
        row = row | {"alpha": row["centre_frequency"], "alpha_se": row["centre_frequency_se"]}
    elif {"period": "alpha"}.get(name, name) not in (*own, "beta", "phase"):
        return "–"
    if name in ("beta", "phase") and family.follows_ridges and name not in own:
        return "–"
    if name == "period":
        return scale.cell(row, name) if "alpha" in free else "–"
    # A tone that hardly decays has no Q worth quoting.
    if name == "q_factor" and scale.interval(row, name)[1] > row[name]:
        return "–"
    return scale.cell(row, name) if name in free else "0"


def _rough_values(fit: FitResult, line: Line, scale: Scale) -> dict[str, str]:
    """The amplitude is that of a steady tone with the group's energy."""
    values = {"amplitude": f"about {math.sqrt(2 * line.energy / len(fit.sampling.window)):.2g}"}
    if not is_trend(fit, line):
        frequency = f"about {roughly(scale.frequency(line.cycles))}"
        values |= dict.fromkeys(("alpha", "centre_frequency", *ENDS), frequency)
    return values

"""A fit's components as a table, with each unresolved group as one row."""

import math
from dataclasses import dataclass

import numpy as np

from chirplike.core.components import Kind, at_rest, envelopes, waveform
from chirplike.infer.table import free_quantities
from chirplike.models import model_named
from chirplike.results.fit import Fit
from chirplike.results.groups import tracks, unresolved_groups
from chirplike.show.scales import Scale


@dataclass(frozen=True)
class Line:
    members: list[int]  # rows of `components`
    resolved: bool
    energy: float
    cycles: float  # per unit of t, on average


def lines_of(fit: Fit) -> list[Line]:
    """In the order of the components or, if any is unresolved, strongest first."""
    groups, t = unresolved_groups(fit), fit.sampling.window
    grouped = {index for group in groups for index in group}
    singles = [[index] for index in range(fit.p + fit.q) if index not in grouped]
    rates, amplitudes = fit.component_rates, fit.stacked("a", "b")
    energies = envelopes(rates, fit.sampling, t) ** 2 * fit.stacked("amplitude") ** 2 / 2 + 1e-300
    cycles = np.vecdot(tracks(fit, t), energies)
    lines = []
    for members in (*singles, *groups):
        resolved, energy = members[0] not in grouped, float(energies[members].sum())
        mean_cycles = float(cycles[members].sum()) / energy
        if not resolved:  # its members cancel
            energy = len(t) * float(
                waveform(rates[members], amplitudes[members], t, fit.sampling).var()
            )
        lines.append(Line(members, resolved, energy, mean_cycles))
    return sorted(lines, key=lambda line: -line.energy) if groups else lines


def is_trend(fit: Fit, line: Line) -> bool:
    return not line.resolved and line.cycles * fit.sampling.span < 2


def component_cells(
    fit: Fit, lines: list[Line] | None = None, tested: bool = False
) -> list[list[str]]:
    """A header, then the estimates ± the half-width of their 95% intervals.

    `tested` adds the false alarms, but for harmonics, which stand or fall together.
    """
    model, scale = model_named(fit.model), Scale.of(fit)
    shown = [name for name in model.shown if name != "beta" or len(model.kinds) == 1 or fit.q]
    if scale.time_unit and "alpha" in shown:
        shown.insert(shown.index("alpha") + 1, "period")
    detail = {"alpha": model.frequency_at} if fit.rate else {}
    cells = [["#", "kind", *(scale.heading(name, detail.get(name, "")) for name in shown)]]
    tested &= not model.has_pitch
    cells[0] += ["false alarm"] * tested
    for line in lines_of(fit) if lines is None else lines:
        index = line.members[0]
        if at_rest(fit.component_rates[index]):
            row = fit.component_rows[index] | {"amplitude": fit.component_rows[index]["a"]}
            own = {name: scale.cell(row, name) for name in ("decay", "amplitude")}
            cells.append([str(index), "baseline", *(own.get(name, "–") for name in shown)])
        elif line.resolved:
            row = fit.component_rows[index]
            kind = f"{row['kind']} {index + 1}" if model.has_pitch else row["kind"]
            cells.append([str(index), kind, *(_cell(row, name, scale) for name in shown)])
        else:
            rough = _rough_values(fit, line, scale)
            kind = "unresolved trend" if is_trend(fit, line) else "unresolved"
            numbers = ",".join(map(str, line.members[:3])) + "…" * (len(line.members) > 3)
            cells.append([numbers, kind, *(rough.get(name, "–") for name in shown)])
        if tested:
            cells[-1].append(_chance(max(fit.tested_rows[i]["false_alarm"] for i in line.members)))
    return cells


def _chance(value: float) -> str:
    """Far out in the tail, no noise is normal enough for more digits to mean anything."""
    return "< 1e-6" if value < 1e-6 else f"{value:.2g}"


def _cell(row: dict, name: str, scale: Scale) -> str:
    free = free_quantities(Kind[row["kind"].upper()], physical=False)
    if name == "period":
        return scale.cell(row, name) if "alpha" in free else "–"
    # A tone that hardly decays has no Q worth quoting.
    if name == "q_factor" and scale.interval(row, name)[1] > row[name]:
        return "–"
    return scale.cell(row, name) if name in free else "0"


def _rough_values(fit: Fit, line: Line, scale: Scale) -> dict[str, str]:
    """The amplitude is that of a steady tone with the group's energy."""
    values = {"amplitude": f"about {math.sqrt(2 * line.energy / len(fit.sampling.window)):.2g}"}
    if not is_trend(fit, line):
        frequency = f"about {float(f'{scale.frequency(line.cycles):.3g}'):g}"
        values |= {"alpha": frequency, "centre_frequency": frequency}
    return values

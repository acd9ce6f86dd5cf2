"""What in a fit needs a second look."""

from typing import TYPE_CHECKING

import numpy as np

from chirplike.core.components import ALPHA, BETA, Kind, energy_moments, frequencies, held, in_full
from chirplike.core.samples import Samples
from chirplike.estimate.description import CRITERION, Description, Problem
from chirplike.estimate.objective import LinearFit
from chirplike.estimate.proposals import best_with_envelope
from chirplike.estimate.selection import Selection
from chirplike.estimate.significance import false_alarms
from chirplike.inputs.settings import Settings
from chirplike.results.aliases import rival_warnings
from chirplike.results.groups import unresolved_groups
from chirplike.results.weighing import domination_warnings
from chirplike.support.threads import using_threads

if TYPE_CHECKING:
    from chirplike.results.fit import Fit

# Each warning begins with one of these.
AT_LIMIT = "The order is at its limit"
EMPTY = "No component"
UNRESOLVED = "Unresolved"
IMITATION = "The fit imitates a sweep"
AT_EDGE = "At the edge of the band"
ATYPICAL = "This window is not typical"
POOR = "No short description fits"

_BETTER_BY = 2.0
_EDGE = 0.01  # of the resolution


def doubts(fit: "Fit", selection: Selection) -> list[str]:
    found, described = domination_warnings(fit), fit.criterion == CRITERION
    chosen = fit.p + fit.q > 0 and len(fit.order_rows) > 1
    if selection.at_limit:
        remedy = "Raise" if described else "Set model to auto, set criterion to ar-bic, or raise"
        found.append(
            f"{AT_LIMIT} of {fit.p + fit.q} components: "
            + "the weaker ones may only fit noise, or " * (not described)
            + f"more may be needed. {remedy} max_components (the limit is also half as many "
            "parameters as samples)."
        )
    if not fit.component_rows and (
        fit.reason or None in (selection.settings.p, selection.settings.q)
    ):
        test = "stands out from the noise" if described else "improves the criterion"
        advice = "Set model to auto to try the others."
        if fit.reason:
            advice = "If you know a period, set known; for a changing sound, use chirplike track."
        found.append(f"{EMPTY} {test}, so none is fitted. {advice}")
    found += _unresolved_warnings(fit)
    if chosen and not described and _imitates_a_sweep(fit):
        found.append(
            f"{IMITATION}: one sweep explains far more than any of these components, which mean "
            "nothing on their own. Set model to auto, or to chirp if it is straight and level."
        )
    if at_edge := _at_the_edge_of_the_band(fit):
        found.append(
            f"{AT_EDGE}: {_components(at_edge)} would fit better outside it, so the values there "
            "are no estimates. Widen band."
        )
    return found + rival_warnings(fit)


def false_alarms_of(fit: "Fit") -> list[float]:
    estimate, constant = fit.estimate, fit.constant is not None
    settings = Settings(fit.model, constant=constant, rates=fit.rates, trend=fit.trend or None)
    values = fit.placing.placed(fit.samples, float(np.nanmean(fit.samples)))
    problem = Problem(Samples(values, fit.sampling), settings)
    own = Description.of(problem, estimate.kinds[0].tolist(), estimate.rates[0], fit.p + fit.q)
    with using_threads():
        return false_alarms(own).tolist()


def _unresolved_warnings(fit: "Fit") -> list[str]:
    groups, found = unresolved_groups(fit), []
    if members := sorted(index for group in groups if len(group) > 1 for index in group):
        found.append(
            f"{UNRESOLVED} neighbours: {_components(members)} cannot be told apart. Read such "
            "components as one modulated tone or trend; their separate values and intervals are "
            "unreliable."
        )
    if lone := sorted(group[0] for group in groups if len(group) == 1):
        found.append(
            f"{UNRESOLVED}: {_components(lone)} cannot be told from noise, or from a trend or the "
            "Nyquist frequency, so no interval is shown. "
            + ("Give a longer record, or set known." if len(fit.component_rows) == 1 else "")
        )
    return [warning.rstrip() for warning in found]


def _components(indices: list[int]) -> str:
    return f"component{'s' * (len(indices) > 1)} {', '.join(map(str, indices))}"


def _at_the_edge_of_the_band(fit: "Fit") -> list[int]:
    if not fit.band:
        return []
    rates, sampling = in_full(fit.estimate.rates[0]), fit.sampling
    there = (
        rates[:, ALPHA]
        if fit.kind.has_envelope
        else frequencies(rates, np.array([sampling.middle]))[:, 0]
    )
    # The origin of an envelope moves a little after the last step, and its frequency with it.
    reach = _EDGE * min(2 * np.pi / sampling.span, fit.band[1] - fit.band[0])
    outside = (there < fit.band[0] + reach) | (there > fit.band[1] - reach)
    searched = ~held(rates, sampling) & (fit.estimate.kinds[0] != Kind.QUADRATIC)
    return np.flatnonzero(outside & searched).tolist()


def _imitates_a_sweep(fit: "Fit") -> bool:
    sampling, linear = fit.sampling, LinearFit.at
    y = sampling.whiten(fit.placing.placed(fit.samples - fit.trend_at(fit.t)))
    lengths = (
        sampling.n if sampling.plain else linear(y[None], sampling, fit.estimate.rates, 0).lengths
    )
    strongest = np.max(lengths / 2 * fit.stacked("amplitude")[:, 0] ** 2)
    if _BETTER_BY * strongest > y @ y:
        return False
    unit = np.abs(y).max()
    rates = best_with_envelope(y / unit, sampling, Kind.CHIRPLET, starts=1)
    energy = unit**2 * linear(y[None] / unit, sampling, rates[None, None], 0).energies[0, 0]
    # A sweep crosses more than its own bandwidth; a tone that only swells does not.
    sweeps = abs(rates[BETA]) * energy_moments(rates, sampling)[1] ** 2 > 0.5
    return bool(sweeps and energy > _BETTER_BY * strongest)

"""What in a fit needs a second look."""

from typing import TYPE_CHECKING

import numpy as np

from chirplike.core.components import BETA, Kind, energy_moments
from chirplike.estimate.description import CRITERION
from chirplike.estimate.growth import best_of
from chirplike.estimate.objective import LinearFit
from chirplike.estimate.orders import Selection
from chirplike.results.groups import unresolved_groups
from chirplike.search.chirplets import chirplet_starts

if TYPE_CHECKING:
    from chirplike.results.fit import Fit

# Each warning begins with one of these.
AT_LIMIT = "The order is at its limit"
EMPTY = "No component"
UNRESOLVED = "Unresolved neighbours"
IMITATION = "The fit imitates a sweep"

_BETTER_BY = 2.0


def doubts(fit: "Fit", selection: Selection) -> list[str]:
    found, described = [], fit.criterion == CRITERION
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
        advice = "Try another window." if fit.reason else "Set model to auto to try the others."
        found.append(f"{EMPTY} {test}, so none is fitted. {advice}")
    if members := sorted(index for group in unresolved_groups(fit) for index in group):
        found.append(
            f"{UNRESOLVED}: component{'s' * (len(members) > 1)} {', '.join(map(str, members))} "
            "cannot be told apart from another, or from zero or the Nyquist frequency. Read such "
            "components as one modulated tone or trend; their separate values and intervals are "
            "unreliable."
        )
    if chosen and not described and _imitates_a_sweep(fit):
        found.append(
            f"{IMITATION}: one sweep explains far more than any of these components, which mean "
            "nothing on their own. Set model to auto, or to chirp if it is straight and level."
        )
    return found


def _imitates_a_sweep(fit: "Fit") -> bool:
    strongest = fit.n / 2 * fit.stacked("amplitude").max() ** 2
    y = fit.samples - fit.trend_at(np.arange(1.0, fit.n + 1))
    if _BETTER_BY * strongest > y @ y:
        return False
    unit = np.abs(y).max()
    _, rates = best_of(Kind.CHIRPLET, y / unit, chirplet_starts(y, 1))
    energy = unit**2 * LinearFit.at(y[None] / unit, rates[None, None], 0).energies[0, 0]
    # A sweep crosses more than its own bandwidth; a tone that only swells does not.
    sweeps = abs(rates[BETA]) * energy_moments(rates, fit.n)[1] ** 2 > 0.5
    return bool(sweeps and energy > _BETTER_BY * strongest)

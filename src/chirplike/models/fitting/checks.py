"""What in a fit needs a second look."""

from collections.abc import Iterator

import numpy as np

from chirplike.core.objective import LinearFit
from chirplike.core.solution import Solution
from chirplike.models import PAPER_MODELS
from chirplike.models.families.chirplet import strongest_chirplet
from chirplike.models.fitting.aliases import phrase, rival_aliases
from chirplike.models.fitting.result import FitResult
from chirplike.models.fitting.weighing import domination
from chirplike.models.select.ridges import is_misfit
from chirplike.support.flags import Flag

_BETTER_BY = 2.0
_EDGE = 0.01  # of the resolution


def flags_of(fit: FitResult, rival: Solution | None) -> Iterator[Flag]:
    solution, described = fit.solution, fit.is_tested
    is_papers = fit.model in PAPER_MODELS and not fit.reason
    if is_misfit(solution):
        yield Flag(
            "misfit",
            f"The fit leaves out {solution.misfit:.0%} of the energy on its components' ridges, "
            "as when they follow another law. The values are rough; chirplike describe tries "
            "every law, and chirplike track follows a signal that keeps changing.",
        )
    if rival:
        tones = (phrase(fit, float(own.parameter("alpha"))) for own in rival.components[:2])
        yield Flag(
            "ambiguous",
            f"Two steady tones, near {' and '.join(tones)}, fit as well as component 0, and its "
            "intervals allow for both. A longer record would tell, and so would known.",
        )
    yield from domination(fit)
    if solution.at_limit:
        remedy = "Raise" if described else "Set model to auto, set criterion to ar-bic, or raise"
        yield Flag(
            "order_limit",
            f"The order is at its limit of {solution.size} components: "
            + "the weaker ones may only fit noise, or " * (not described)
            + f"more may be needed. {remedy} max_components. It cannot lift the limit of half as "
            "many parameters as samples.",
        )
    if not solution.size and (fit.reason or None in (solution.settings.p, solution.settings.q)):
        test = "stands out from the noise" if described else "improves the criterion"
        advice = "Set model to auto to try the others."
        if fit.reason:
            advice = "If you know a period, set known; for a changing sound, use chirplike track."
        yield Flag("empty", f"No component {test}, so none is fitted. {advice}")
    yield from _unresolved(fit)
    if solution.size and len(solution.tried) > 1 and is_papers and _imitates_a_sweep(fit):
        yield Flag(
            "imitation",
            "The fit imitates a sweep: one sweep explains far more than any of these components, "
            "which mean nothing on their own. Set model to auto, or to chirp if it is straight and "
            "level.",
        )
    if at_edge := _at_the_edge_of_the_band(solution):
        yield Flag(
            "band_edge",
            f"At the edge of the band: {_components(at_edge)} would fit better outside it, so the "
            "values there are no estimates. Widen band.",
        )
    yield from rival_aliases(fit)


def _unresolved(fit: FitResult) -> Iterator[Flag]:
    if members := sorted(index for group in fit.unresolved if len(group) > 1 for index in group):
        yield Flag(
            "unresolved",
            f"Unresolved neighbours: {_components(members)} cannot be told apart. Read such "
            "components as one modulated tone or trend; their separate values and intervals are "
            "unreliable.",
        )
    if lone := sorted(group[0] for group in fit.unresolved if len(group) == 1):
        yield Flag(
            "unresolved",
            f"Unresolved: {_components(lone)} cannot be told from noise, or from a trend or the "
            "Nyquist frequency, so no interval is shown."
            + " Give a longer record, or set known."
            * (len(fit.component_rows) == 1),
        )


def _components(indices: list[int]) -> str:
    return f"component{'s' * (len(indices) > 1)} {', '.join(map(str, indices))}"


def _at_the_edge_of_the_band(solution: Solution) -> list[int]:
    if not (band := solution.sampling.band):
        return []
    # The origin of an envelope moves a little after the last step, and its frequency with it.
    reach = _EDGE * min(2 * np.pi / solution.sampling.span, band[1] - band[0])
    return [
        row
        for row, (component, h) in enumerate(solution.rows)
        if h == 1 and not component.held and "alpha" in component.family.names
        if not band[0] + reach <= component.main_frequency(solution.sampling) <= band[1] - reach
    ]


def _imitates_a_sweep(fit: FitResult) -> bool:
    solution, sampling = fit.solution, fit.sampling
    y = sampling.whiten(fit.placing.placed(fit.samples - fit.trend_at(fit.t)))
    y /= solution.problem.scale
    strongest = np.max(solution.linear.lengths / 2 * (solution.amplitudes**2).sum(axis=1))
    if _BETTER_BY * strongest > y @ y:
        return False
    found = strongest_chirplet(solution.problem.on(y))
    (chirplet,), (energy,) = found.components, LinearFit.at(y, sampling, found.stacks, 0).energies
    # A sweep crosses more than its own bandwidth; a tone that only swells does not.
    sweeps = abs(chirplet.parameter("beta")) * chirplet.moments(sampling)[1] ** 2 > 0.5
    return bool(sweeps and energy > _BETTER_BY * strongest)

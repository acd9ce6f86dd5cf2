"""The saved form of a fit, which JSON can hold."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from chirplike.core.component import Component
from chirplike.core.family import FAMILIES
from chirplike.core.noise.colour import Colour
from chirplike.core.placing import Placing
from chirplike.core.problem import Problem
from chirplike.core.quantities import parameter_units
from chirplike.core.recording import Axes, with_nulls
from chirplike.core.samples import Samples
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.core.spectra import split
from chirplike.core.uncertainty.sandwich import Uncertainty
from chirplike.models.fitting.result import PAPER_CRITERIA, FitResult
from chirplike.models.sweeps.trains import Train
from chirplike.support.files import StrPath, write_json
from chirplike.support.flags import flags_from

FORMAT_VERSION = 4
PER_SAMPLE = ("samples", "times", "errors", "weights")  # null stands for NaN
_AS_THEY_ARE = (
    *("model", "method", "criterion", "rates", "sample_rate", "p", "q", "sse", "bic"),
    *("constant", "constant_se", "constant_dof", "time_unit", "source", "unresolved"),
)


def save(fit: FitResult, path: StrPath) -> None:
    write_json(path, document_of(fit))


def document_of(fit: FitResult) -> dict[str, Any]:
    solution, sampling = fit.solution, fit.sampling
    document = {
        "format_version": FORMAT_VERSION,
        **{key: getattr(fit, key) for key in ("n", *_AS_THEY_ARE)},
        **{key: getattr(fit, key) for key in ("reason", "notes", "warnings", "flags", "step")},
        "families": [family.name for family in fit.families],
        "components": fit.component_rows,
        "trend": fit.trend_rows,
        "orders": solution.tried,
        "laws": [laws_of(component) for component in solution.components],
        "covariance": lower_triangle(solution, fit.covariance_table),
        "axes": fit.axes and asdict(fit.axes),
        "colour": sampling.colour and asdict(sampling.colour),
        "band": sampling.band,
        "known": sampling.known,
        **{key: None if (x := getattr(fit, key)) is None else with_nulls(x) for key in PER_SAMPLE},
    }
    if sampling.is_complex:
        whole = document | {"samples": fit.samples.tolist()}
        document |= _part(whole, "real") | {"imaginary": _part(whole, "imag")}
    if fit.centre is not None:
        document["centre"] = fit.centre
    if fit.unfiltered:
        document["unfiltered"] = fit.unfiltered
    if fit.over_the_record:
        document["over_the_record"] = fit.over_the_record
    if fit.train:
        document["train"] = asdict(fit.train)
    if fit.outline is not None:
        document["outline"] = with_nulls(fit.outline)
    return document


def _part(document: dict[str, Any], part: str) -> dict[str, Any]:
    """The "real" or the "imag" one of all that is complex."""

    def of(value: complex | None) -> float | None:
        return None if value is None or value != value else getattr(value, part)

    return {
        **{key: of(document[key]) for key in ("constant", "constant_se")},
        "trend": [
            x | {key: of(x[key]) for key in ("coefficient", "se")} for x in document["trend"]
        ],
        "samples": [*map(of, document["samples"])],
    }


def _joined(real: Any, imaginary: Any) -> Any:
    """Undo `_part`."""
    if isinstance(real, dict):
        keys = imaginary.keys() - {"degree", "dof"}
        return real | {key: _joined(real[key], imaginary[key]) for key in keys}
    if isinstance(real, list):
        return [_joined(*pair) for pair in zip(real, imaginary, strict=True)]
    return None if real is None else complex(real, imaginary)


def laws_of(component: Component) -> dict[str, Any]:
    return {
        "kind": component.family.name,
        "theta": component.theta.tolist(),
        "origin": float(component.origin),
        "harmonics": component.harmonics,
        "held": component.held,
    } | ({"shape": form} if (form := component.family.form) else {})


def _component(laws: dict[str, Any]) -> Component:
    family = FAMILIES[laws["kind"]].shaped(laws.get("shape", {}), laws["harmonics"] > 1)
    if len(laws["theta"]) != len(family.names):
        raise KeyError("laws")
    return Component(family, laws["theta"], laws["origin"], laws["harmonics"], laws["held"])


def lower_triangle(solution: Solution, matrix: np.ndarray) -> dict[str, list[float]]:
    """Each parameter's covariance with those up to itself."""
    units = parameter_units(solution)
    return {name: matrix[index, : index + 1].tolist() for index, name in enumerate(units)}


def result_of(document: dict[str, Any]) -> FitResult:
    document = _joined(document, document.get("imaginary", {}))
    solution = solution_of(document)
    units = parameter_units(solution)
    matrix, factors = np.zeros((len(units), len(units))), np.array([*units.values()])
    for index, name in enumerate(units):
        if len(row := document["covariance"][name]) != index + 1 or None in row:
            raise KeyError("covariance")
        matrix[index, : index + 1] = matrix[: index + 1, index] = row
    dof = [row["dof"] for row in document["components"]]
    dof += [row["dof"] for row in trend_of(document) for _ in range(solution.sampling.parts)]
    errors = Uncertainty(matrix / factors / factors[:, None], np.array(dof, float))
    if not all(0 <= row < solution.size for group in document["unresolved"] for row in group):
        raise KeyError("unresolved")
    axes, unfiltered = document["axes"], document.get("unfiltered")
    return FitResult(
        **{key: document[key] for key in _AS_THEY_ARE},
        **{key: _array(document.get(key)) for key in ("samples", "times", "errors", "outline")},
        solution=solution.having(uncertainty=errors),
        families=tuple(FAMILIES[name] for name in document["families"]),
        component_rows=document["components"],
        trend_rows=document["trend"],
        covariance_table=matrix,
        notes=tuple(document["notes"]),
        axes=axes and Axes(**axes),
        unfiltered=unfiltered and tuple(unfiltered),
        over_the_record=(span := document.get("over_the_record")) and tuple(span),
        centre=document.get("centre"),
        train=(train := document.get("train")) and Train(**train),
    )


def solution_of(document: dict[str, Any]) -> Solution:
    """With the saved amplitudes and trend, rather than solved afresh."""
    samples, trend = _samples(document), trend_of(document)
    criterion = document["criterion"] if document["criterion"] in PAPER_CRITERIA else "test"
    asked = {key: document[key] for key in ("model", "method", "rates")}
    settings = Settings(**asked, criterion=criterion, constant=bool(trend))
    problem = Problem.of(samples, settings)
    components = tuple(map(_component, document["laws"]))
    flags = flags_from(document["flags"], document["warnings"])
    tried = tuple(document["orders"])
    terms = len(trend) * samples.sampling.parts
    solution = Solution(problem, components, terms, tried, "order_limit" in document["flags"])
    if [own.family.name for own, _ in solution.rows] != [x["kind"] for x in document["components"]]:
        raise KeyError("laws")
    linear = [row[name] for row in document["components"] for name in "ab"]
    linear += [
        *split(np.array([x["coefficient"] - problem.offset * (not x["degree"]) for x in trend]))
    ]
    coefficients = np.array(linear, float) / [*parameter_units(solution).values()][: len(linear)]
    solution = solution.having(coefficients=coefficients, reason=document["reason"], flags=flags)
    return solution.having(residuals=samples.sampling.whiten(solution.errors) / problem.scale)


def trend_of(document: dict[str, Any]) -> list[dict[str, Any]]:
    """From degree 0."""
    if document["constant"] is None:
        return []
    cells = (document[key] for key in ("constant", "constant_se", "constant_dof"))
    constant = dict(zip(("coefficient", "se", "dof"), cells, strict=True))
    return [constant | {"degree": 0}, *document["trend"]]


def _samples(document: dict[str, Any]) -> Samples:
    values, times, _, weights = (_array(document[key]) for key in PER_SAMPLE)
    placing = Placing.of(values, times, document["sample_rate"], document["step"])
    colour, band = document["colour"], document["band"]
    sampling = replace(
        placing.sampling,
        weights=None if weights is None else placing.placed(weights),
        colour=colour and Colour(**colour | {"reflections": tuple(colour["reflections"])}),
        band=band and tuple(band),
        known=tuple(document["known"]),
        carrier=2 * np.pi * document.get("centre", 0) / (document["sample_rate"] or 1),
    )
    return Samples(placing.placed(values, np.nanmean(values)), sampling)


def _array(values: list[Any] | None) -> Any:
    return (
        None
        if values is None
        else np.array(values, complex if complex in map(type, values) else float)
    )

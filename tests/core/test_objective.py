"""The refiner's derivatives and the Jacobian against finite differences, and its fast paths."""

from dataclasses import replace

import numpy as np
import pytest
from signals import noise

from chirplike.core.component import Component, stacked
from chirplike.core.design import design_matrix, jacobian, spans, waveform
from chirplike.core.family import Family
from chirplike.core.laws import Law
from chirplike.core.moves import unit_moves
from chirplike.core.noise.colour import Colour
from chirplike.core.objective import LinearFit, descent_and_hessian
from chirplike.core.problem import Problem
from chirplike.core.refine import FINE, refine
from chirplike.core.samples import Samples, Sampling, even_sampling
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models.families.chirp import CHIRP
from chirplike.models.families.chirplet import CHIRPLET
from chirplike.models.families.damped import DAMPED
from chirplike.models.families.harmonic import HARMONIC
from chirplike.models.families.quadratic import QUADRATIC
from chirplike.models.families.sinusoid import SINUSOID
from chirplike.models.select.proposals import best_component

N = 120
SERIES = Component(HARMONIC, [0.4, 2e-4, 1e-6, 3e-3, -1e-4], 60, harmonics=4)
# The cases named "close" are within reach of the guard.
CASES = {
    "chirps": [Component(CHIRP, [0.5, 1e-3]), Component(CHIRP, [2.0, -2e-3])],
    "close chirps": [Component(CHIRP, [0.5, 1e-3]), Component(CHIRP, [0.504, 1e-3])],
    "damped": [Component(DAMPED, [0.5, -0.02], 20), Component(DAMPED, [1.5, -0.01], 40)],
    "harmonic": [SERIES],
    "chirplets": [
        Component(CHIRPLET, [1, 2e-3, 2e-5, 0.01, -1e-3], 50),
        Component(CHIRPLET, [2, 0, 0, 0, -2e-3], 80),
    ],
    "close chirplets": [
        Component(CHIRPLET, [1, 0, 0, 0.01, -1e-3], 50),
        Component(CHIRPLET, [1.01, 0, 0, 0, -1e-3], 54),
    ],
    "mixed": [
        Component(SINUSOID, [2.9], held=True),
        Component(QUADRATIC, [0.3]),
        SERIES,
        Component(DAMPED, [2.5, -0.02], 20, held=True),
    ],
    "close families": [SERIES, Component(SINUSOID, [2.5]), Component(DAMPED, [2.502, -2e-3], 50)],
}
RANDOM = np.random.default_rng(0)
WEIGHTS = RANDOM.uniform(0.2, 2, N) * (RANDOM.random(N) > 0.2)
SAMPLINGS = {
    "plain": even_sampling(N),
    "gaps": even_sampling(N).reweighted(WEIGHTS),
    "coloured": even_sampling(N).reweighted(WEIGHTS, Colour((0.6, -0.3))),
    "uneven": Sampling(np.append(0, np.sort(RANDOM.uniform(0, N, N - 1))), False, 0.1, WEIGHTS),
}


def rows_of(components):
    return sum(component.harmonics for component in components)


@pytest.mark.parametrize("sampling", SAMPLINGS.values(), ids=SAMPLINGS)
@pytest.mark.parametrize("case", CASES)
def test_the_gradient_and_the_hessian(case, sampling):
    components = CASES[case]
    y = waveform(components, np.ones((rows_of(components), 2)), sampling.times, sampling)
    y, stacks = sampling.whiten(y + noise(0, N))[None], [x[None] for x in stacked(components)]
    fit = LinearFit.at(y, sampling, stacks, 3)
    moves = [unit_moves(stack, fit.amplitudes[:, rows], sampling) for stack, rows in spans(stacks)]
    descent, hessian = descent_and_hessian(fit, moves, 0.0)
    sse, steps = np.sum(fit.residuals**2), 1e-4 * np.eye(descent.size)

    def objective(step):
        moved = []
        for stack, own in zip(stacks, moves, strict=True):
            along, step = np.split(step, [stack.origin.size * len(stack.free)])
            along = along.reshape(*stack.origin.shape, 1, len(stack.free))
            moved.append(stack.at(stack.theta + (along @ own.directions)[:, :, 0]))
        return LinearFit.at(y, sampling, moved, 3).objective(0.0)[0]

    slopes = [(objective(-step) - objective(step)) / 2e-5 for step in steps / 10]
    assert descent[0] == pytest.approx(np.array(slopes) * sse / 2, rel=1e-4, abs=1e-4)
    assert fit.excess.any() == case.startswith("close")
    if not fit.excess.any():
        corners = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
        bends = [
            [
                sum(a * b * np.exp(objective(a * u + b * v)) for a, b in corners) / 8e-8
                for u in steps
            ]
            for v in steps
        ]
        assert hessian[0] == pytest.approx(np.array(bends), rel=1e-3, abs=1e-2)


@pytest.mark.parametrize("sampling", ["plain", "uneven"])
@pytest.mark.parametrize("case", ["damped", "harmonic", "chirplets", "mixed"])
def test_the_jacobian_of_the_reported_parameters(case, sampling):
    components, sampling = CASES[case], SAMPLINGS[sampling]
    amplitudes = noise(1, 2 * rows_of(components)).reshape(-1, 2)
    found, expected = jacobian(stacked(components), amplitudes, sampling, 0), []
    for index, own in enumerate(components):
        for step in 1e-9 * np.eye(len(own.theta)):
            ahead, behind = (
                waveform(
                    [*components[:index], own.at(own.theta + change), *components[index + 1 :]],
                    amplitudes,
                    sampling.times,
                    sampling,
                )
                for change in (step, -step)
            )
            expected.append((ahead - behind) / 2e-9)
    assert found[amplitudes.size :] == pytest.approx(np.array(expected), rel=1e-4, abs=1e-3)


class Plainly(Law):
    """Another law, with nothing that a fast path could recognise."""

    def __init__(self, law):
        self.names, self.value, self.jacobian = law.names, law.value, law.jacobian
        self.slope = law.slope


def plain(component):
    own = component.family
    laws = Plainly(own.phase), Plainly(own.envelope)
    family = Family(f"plain {own.name}", *laws, own.harmonics, search=own.search)
    return replace(component, family=family)


@pytest.mark.parametrize("case", ["chirps", "damped", "harmonic", "chirplets", "mixed"])
def test_the_fast_paths_give_the_general_fit(case):
    components, sampling = CASES[case], SAMPLINGS["plain"]
    general = list(map(plain, components))
    designs = [design_matrix(stacked(each), sampling, 1) for each in (components, general)]
    assert designs[0] == pytest.approx(designs[1], abs=1e-9)
    y = designs[0].sum(axis=0) + 0.1 * noise(2, N)
    problem = Problem.of(Samples.even(y), Settings("auto"))
    fast, slow = (refine(Solution(problem, tuple(x), 1), FINE) for x in (components, general))
    assert fast.errors == pytest.approx(slow.errors, abs=1e-4)
    assert fast.sse < Solution(problem, tuple(components), 1).sse


@pytest.mark.parametrize("family", [SINUSOID, QUADRATIC, CHIRP], ids=lambda family: family.name)
def test_a_scan_ends_where_the_general_refiner_would(family):
    scanned = best_component(family, Problem.of(Samples.even(noise(3, N)), Settings("auto")))
    refined = refine(scanned.of(map(plain, scanned.components)), FINE)
    assert scanned.residuals == pytest.approx(refined.residuals, abs=1e-5)


def test_a_batch_gives_each_signal_its_own_fit():
    components, sampling = CASES["mixed"], SAMPLINGS["plain"]
    wave = design_matrix(stacked(components), sampling, 1).sum(axis=0)
    problem = Problem(sampling, wave + 0.3 * noise(4, 5 * N).reshape(5, N), 0.0, Settings("auto"))
    batch = refine(Solution(problem, tuple(c[None][[0] * 5] for c in components), 1), FINE)
    for index in range(5):
        alone = refine(Solution(problem[index], tuple(components), 1), FINE)
        assert batch[index].coefficients == pytest.approx(alone.coefficients, abs=1e-6)

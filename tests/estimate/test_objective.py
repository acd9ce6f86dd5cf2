"""The refiner's derivatives and the Jacobian, against finite differences."""

import numpy as np
import pytest
from signals import noise

from chirplike.core.noise.colour import Colour
from chirplike.core.components import Estimate, Kind, waveform
from chirplike.core.design import jacobian
from chirplike.core.samples import Sampling, even_sampling
from chirplike.core.moves import unit_moves
from chirplike.core.objective import LinearFit, descent_and_hessian

N = 120
# Kind, harmonics, rates. The cases named "close" are within reach of the guard.
CASES = {
    "chirps": (Kind.CHIRP, 1, [[0.5, 1e-3], [2.0, -2e-3]]),
    "close chirps": (Kind.CHIRP, 1, [[0.5, 1e-3], [0.504, 1e-3]]),
    "damped": (Kind.DAMPED, 1, [[0.5, 0, 0, -0.02, 0, 20], [1.5, 0, 0, -0.01, 0, 40]]),
    "harmonic": (Kind.HARMONIC, 4, [[0.4, 2e-4, 1e-6, 3e-3, -1e-4, 60]]),
    "chirplets": (Kind.CHIRPLET, 1, [[1, 2e-3, 2e-5, 0.01, -1e-3, 50], [2, 0, 0, 0, -2e-3, 80]]),
    "close chirplets": (Kind.CHIRPLET, 1, [[1, 0, 0, 0.01, -1e-3, 50], [1.01, 0, 0, 0, -1e-3, 54]]),
}
RANDOM = np.random.default_rng(0)
WEIGHTS = RANDOM.uniform(0.2, 2, N) * (RANDOM.random(N) > 0.2)
SAMPLINGS = {
    "plain": even_sampling(N),
    "gaps": even_sampling(N).reweighted(WEIGHTS),
    "coloured": even_sampling(N).reweighted(WEIGHTS, Colour((0.6, -0.3))),
    "uneven": Sampling(np.append(0, np.sort(RANDOM.uniform(0, N, N - 1))), False, 0.1, WEIGHTS),
}


@pytest.mark.parametrize("sampling", SAMPLINGS.values(), ids=SAMPLINGS)
@pytest.mark.parametrize("case", CASES)
def test_the_gradient_and_the_hessian(case, sampling):
    kind, harmonics, rates = CASES[case]
    rates, k = np.array([rates], float), len(rates)
    y = waveform(rates[0], np.ones((k * harmonics, 2)), sampling.times, sampling) + noise(0, N)
    y = sampling.whiten(y)
    fit = LinearFit.at(y[None], sampling, rates, 3, harmonics)
    moves = unit_moves(np.full((1, k), kind), rates, fit.amplitudes, sampling)
    descent, hessian = descent_and_hessian(fit, moves, 0.0)
    sse, steps = np.sum(fit.residuals**2), 1e-4 * np.eye(descent.size)

    def objective(step):
        moved = rates + (step.reshape(1, k, 1, -1) @ moves.directions)[:, :, 0]
        return LinearFit.at(y[None], sampling, moved, 3, harmonics).objective(0.0)[0]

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
@pytest.mark.parametrize("case", ["damped", "harmonic", "chirplets"])
def test_the_jacobian_of_the_reported_rates(case, sampling):
    kind, harmonics, rates = CASES[case]
    sampling = SAMPLINGS[sampling]
    rates, t = np.array(rates, float), sampling.times
    amplitudes = noise(1, 2 * len(rates) * harmonics).reshape(-1, 2)
    found = jacobian(Estimate.single([kind] * len(rates), rates, amplitudes, t, sampling), 0)[0]
    expected = []
    for row in range(len(rates)):
        for position in kind.free:
            step = np.zeros_like(rates)
            step[row, position] = 1e-9
            ahead, behind = (waveform(rates + s, amplitudes, t, sampling) for s in (step, -step))
            expected.append((ahead - behind) / 2e-9)
    assert found[amplitudes.size :] == pytest.approx(np.array(expected), rel=1e-4, abs=1e-3)

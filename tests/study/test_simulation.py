"""The simulation study against the paper's tables and theorems."""

import numpy as np
import pytest
from signals import ONE_COMPONENT, TWO_COMPONENT

from chirplike.core.solution import Solution
from chirplike.models.families.quadratic import QUADRATIC
from chirplike.models.families.sinusoid import SINUSOID
from chirplike.models.select.proposals import best_component
from chirplike.study.simulation.replicates import errors_and_widths, run_replicates
from chirplike.study.simulation.statistics import cramer_rao_bounds, summarise
from chirplike.study.simulation.study import Cell
from chirplike.study.simulation.verification import verify


def cell_of(signal, n, sigma2=0.1, ar=(), ma=()):
    return Cell.of(
        {"components": [dict(zip(("a", "b", "alpha", "beta"), c, strict=True)) for c in signal]},
        n,
        {"ar": ar, "ma": ma},
        sigma2,
    )


def verdicts(cell, replicates):
    labels = {"model": "any", "n": cell.n, "noise": "any", "sigma2": cell.sigma2}
    checks = verify([(cell, labels | row) for row in summarise(cell, [replicates])])
    return [check["verdict"] for check in checks if check["model"] == "any"]


@pytest.mark.parametrize("ma", [(), (0.5,)])
def test_table_7_is_reproduced(ma):
    cell = cell_of(TWO_COMPONENT, 100, ma=ma)
    assert verdicts(cell, run_replicates(cell, 1, 0, 1000)) == ["agrees"] * 16


def test_verification_fails_for_an_estimator_that_alternates_the_kinds():
    def outcome(kinds):
        fits = Solution(cell.problem(cell.draw(1, range(1000))))
        for kind in kinds:
            step = best_component(kind, fits.problem.on(fits.residuals))
            coefficients = np.hstack([fits.coefficients, step.coefficients])
            fits = fits.plus(*step.components)
            fits = fits.having(coefficients=coefficients, residuals=step.residuals)
        errors = errors_and_widths(cell, fits)
        return verdicts(cell, np.stack([errors, errors], axis=1))

    cell = cell_of(TWO_COMPONENT, 100)
    assert "differs" in outcome([SINUSOID, QUADRATIC] * 2)
    assert "differs" not in outcome([SINUSOID] * 2 + [QUADRATIC] * 2)


def test_a_cell_that_the_paper_lacks_never_passes():
    cell = cell_of(ONE_COMPONENT, 100, sigma2=0.2)
    assert set(verdicts(cell, run_replicates(cell, 1, 0, 100))) == {"not published"}


def test_variances_fall_as_n_to_the_minus_3_and_minus_5():
    sizes = [100, 200, 400, 800]
    errors = [run_replicates(cell_of(ONE_COMPONENT, n), 1, 0, 300)[:, :, 0] for n in sizes]
    variances = np.var(errors, axis=1).reshape(len(sizes), -1)
    slopes = np.polyfit(np.log(sizes), np.log(variances), 1)[0]
    assert slopes == pytest.approx([-3, -5, -3, -5], abs=0.25)


def test_a_replicate_depends_only_on_the_seed_the_cell_and_its_index():
    cell = cell_of(ONE_COMPONENT, 100)
    whole = run_replicates(cell, 1, 0, 250)
    parts = [run_replicates(cell, 1, start, stop) for start, stop in ((0, 7), (7, 130), (130, 250))]
    assert np.concatenate(parts).tobytes() == whole.tobytes()
    assert summarise(cell, parts) == summarise(cell, [whole])
    assert (run_replicates(cell, 2, 0, 7) != parts[0]).all()


def test_arma_noise_has_the_textbook_autocovariance():
    phi, theta, sigma2 = 0.6, 0.3, 2.0
    data = cell_of(ONE_COMPONENT, 50, sigma2, (phi,), (theta,)).draw(1, range(20_000))
    first = sigma2 * (1 + phi * theta) * (phi + theta) / (1 - phi**2)
    expected = [sigma2 * (1 + 2 * phi * theta + theta**2) / (1 - phi**2), first, phi * first]
    assert np.cov(data[:, :3].T)[0] == pytest.approx(expected, abs=0.15)


def test_the_cramer_rao_bound_matches_a_dense_computation():
    n, t = 60, np.arange(1, 61)
    columns = []
    for phase, weight in ((1.5 * t, t), (0.1 * t**2, t**2)):
        columns += [np.cos(phase), np.sin(phase), 10 * weight * (np.cos(phase) - np.sin(phase))]
    covariance = 0.1 * (1.25 * np.eye(n) + 0.5 * (np.eye(n, k=1) + np.eye(n, k=-1)))
    jacobian = np.array(columns)
    bound = np.linalg.inv(jacobian @ np.linalg.solve(covariance, jacobian.T)).diagonal()[2::3]
    assert cramer_rao_bounds(cell_of(ONE_COMPONENT, n, ma=(0.5,))) / bound == pytest.approx(1)

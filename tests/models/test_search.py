"""The fast searches against direct sums."""

import numpy as np
import pytest
from signals import TWO_COMPONENT, noise, vowel, wave

import chirplike
from chirplike.core.phasors import phasors
from chirplike.models.families.chirp import CHIRP
from chirplike.models.families.quadratic import QUADRATIC
from chirplike.models.families.sinusoid import SINUSOID
from chirplike.models.scans.plan import plan_for
from chirplike.models.scans.scan import scan
from chirplike.models.scans.step import best_by_scan
from chirplike.support.threads import using_threads


def phases(rates, n):
    t = np.arange(1.0, n + 1)
    return rates[:, :1] * t + rates[:, 1:] * t * t


def lowest_sse(signals, rates):
    """Each signal's least-squares fit at every one of the rates, by Gram–Schmidt."""
    best = np.zeros(len(signals))
    for part in np.array_split(rates, len(rates) // 4000 + 1):
        phase = phases(part, signals.shape[1])
        cos, sin = np.cos(phase), np.sin(phase)
        cos /= np.linalg.norm(cos, axis=1, keepdims=True)
        sin -= cos * np.vecdot(cos, sin)[:, None]
        sin /= np.linalg.norm(sin, axis=1, keepdims=True)
        best = np.maximum(best, ((signals @ cos.T) ** 2 + (signals @ sin.T) ** 2).max(axis=1))
    return np.vecdot(signals, signals) - best


def midpoints(low, high, count):
    return low + (np.arange(count) + 0.5) * (high - low) / count


def dense_grid(kind, n, all_rates):
    alphas, betas = [0.0], [0.0]
    if kind is SINUSOID:
        alphas = midpoints(0, np.pi, 100 * n)
    elif kind is QUADRATIC:
        betas = midpoints(0, np.pi, 10 * n * n)
    else:
        alphas = midpoints(0, 2 * np.pi, 12 * n)
        top, count = (np.pi / 2, 2 * n * n) if all_rates else (np.pi / (2 * n), 2 * n)
        betas = midpoints(0, top, count)
    return np.stack(np.meshgrid(alphas, betas), axis=-1).reshape(-1, 2)


@pytest.mark.parametrize(
    ("kind", "n", "all_rates"),
    [
        (SINUSOID, 128, True),
        (SINUSOID, 17, True),
        (QUADRATIC, 128, True),
        (QUADRATIC, 23, True),
        (CHIRP, 32, True),
        (CHIRP, 64, False),
        pytest.param(CHIRP, 75, True, marks=pytest.mark.slow),
    ],
)
def test_a_step_on_white_noise_is_as_good_as_brute_force(kind, n, all_rates):
    signals = np.array([noise(seed, n) for seed in range(100)])
    ours = np.array(
        [np.sum(best_by_scan(y[None], kind, all_rates).residuals ** 2) for y in signals]
    )
    brute = lowest_sse(signals, dense_grid(kind, n, all_rates))
    assert np.sum(ours <= brute * (1 + 1e-9)) >= 99


@pytest.mark.parametrize("kind", [SINUSOID, QUADRATIC, CHIRP])
def test_a_steps_residual_is_that_of_least_squares_at_its_rates(kind):
    y = noise(0, 90)
    step = best_by_scan(y[None], kind)
    phase = phases(step.theta @ np.eye(2)[kind.places], 90)[0]
    design = np.column_stack([np.cos(phase), np.sin(phase)])
    amplitudes = np.linalg.lstsq(design, y)[0]
    assert step.amplitudes[0] == pytest.approx(amplitudes)
    assert step.residuals[0] == pytest.approx(y - design @ amplitudes, abs=1e-9)


@pytest.mark.parametrize("source", ["noise", "vowel"])
@pytest.mark.parametrize(
    ("kind", "n", "all_rates"),
    [(QUADRATIC, 150, True), (CHIRP, 45, True), (CHIRP, 100, False)],
)
def test_pruning_keeps_every_high_point_of_the_full_lattice(source, kind, n, all_rates):
    y = noise(1, n) if source == "noise" else vowel("EEE")[:n]
    lattice = plan_for(kind, n, all_rates).lattice
    keys, magnitudes = scan(lattice, y, fraction=0.8)

    def direct(keys):
        return np.abs(np.exp(-1j * phases(lattice.rates(keys), n)) @ y)

    assert magnitudes == pytest.approx(direct(keys), rel=1e-4)
    size = lattice.width * (lattice.length // 4 + 1) if kind is CHIRP and all_rates else None
    everything = np.arange(size or lattice.size)
    full = np.concatenate([direct(part) for part in np.array_split(everything, 50)])
    # By value, because a chirp has equivalent points and the scan may visit any of them.
    high = full[full >= 0.801 * full.max()]
    assert np.abs(high[:, None] - direct(keys)).min(axis=1).max() < 1e-8


@pytest.mark.parametrize("kind", [SINUSOID, QUADRATIC])
@pytest.mark.parametrize("strength", [1, 0.1, 0])
def test_a_shared_scan_gives_each_signal_the_answer_of_its_own(kind, strength):
    signals = strength * wave(TWO_COMPONENT, 200) + [noise(seed, 200) for seed in range(30)]
    alone = np.concatenate([best_by_scan(y[None], kind).residuals for y in signals])
    assert best_by_scan(signals, kind).residuals == pytest.approx(alone, abs=1e-6)


@pytest.mark.parametrize(("kind", "n"), [(QUADRATIC, 5120), (CHIRP, 400)])
def test_threads_change_no_bit(kind, n):
    results = []
    for threads in (1, 2, 5):
        with using_threads(threads):
            results.append(best_by_scan(noise(2, n)[None], kind).residuals.tobytes())
    assert len(set(results)) == 1


@pytest.mark.parametrize("n", [2, 3, 16, 37, 60, 96])
def test_rate_periodogram_matches_its_definition(n):
    y = noise(n, n)
    beta, power = chirplike.rate_periodogram(y)
    assert beta == pytest.approx(np.pi * np.arange(1, n * n) / n**2)
    direct = np.abs(np.exp(-1j * np.outer(beta, np.arange(1, n + 1) ** 2)) @ y) ** 2 / n
    assert power == pytest.approx(direct, abs=1e-9)


@pytest.mark.parametrize("n", [1, 16, 17, 477])
@pytest.mark.parametrize("count", [5, 700])  # few are computed directly, many from tables
def test_phasors_match_the_exponential(n, count):
    rates = np.random.default_rng(n).uniform(-3, 3, (count, 2))
    assert phasors(rates, n) == pytest.approx(np.exp(1j * phases(rates, n)), abs=1e-8)


@pytest.mark.parametrize("n", [16, 63, 700])
@pytest.mark.parametrize("source", ["noise", "click", "two clicks", "constant"])
def test_midpoints_are_bounded_and_interpolated_rightly(n, source):
    y = {"noise": noise(3, n), "constant": np.ones(n)}.get(source, np.eye(n)[0])
    y[-1] += source == "two clicks"  # the worst case for Bernstein's inequality
    lattice = plan_for(CHIRP, n, False).lattice
    block = lattice.block(y.astype(np.float32), 0)
    for cells in (np.arange(-30, 30) % block.bound.size, np.arange(min(2000, block.bound.size))):
        keys = block.keys(cells, np.arange(2)[:, None]).ravel()
        direct = np.abs(np.exp(-1j * phases(lattice.rates(keys), n)) @ y).reshape(2, -1)
        assert np.abs(block.sums(cells)) == pytest.approx(direct, abs=3e-5 * direct.max())
        assert (direct <= block.bound[cells] * (1 + 1e-5)).all()

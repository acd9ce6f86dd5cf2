"""Both estimators against known parameters and the paper's figures."""

import numpy as np
import pytest
from scipy.optimize import least_squares
from signals import ONE_COMPONENT, TWO_COMPONENT, VOWELS, noise, vowel, wave

import chirplike

pytestmark = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
PARAMETERS = ["a", "b", "alpha", "beta"]


def sorted_rates(fit):
    return [np.sort(column[column != 0]) for column in fit.components[["alpha", "beta"]].values.T]


@pytest.mark.parametrize(
    ("signal", "n", "errors"),
    [
        (ONE_COMPONENT, 100, [-3.97e-03, -1.59e-06]),
        (ONE_COMPONENT, 500, [-5.41e-05, 6.95e-08]),
        (TWO_COMPONENT, 100, [-1.42e-03, -3.65e-05, 6.81e-03, -1.27e-05]),
        (TWO_COMPONENT, 500, [-1.89e-05, -4.29e-08, -2.28e-04, -3.45e-08]),
    ],
)
def test_sequential_errors_without_noise_are_the_published_biases(signal, n, errors):
    k = len(signal) // 2
    fit = chirplike.fit(wave(signal, n), method="sequential", p=k, q=k, constant=False)
    found = np.column_stack(sorted_rates(fit)).ravel() - [
        alpha + beta for *_, alpha, beta in signal
    ]
    assert found == pytest.approx(errors, rel=5e-3)  # they are known to three digits


@pytest.mark.parametrize("method", ["sequential", "joint"])
@pytest.mark.parametrize(
    ("alpha", "beta", "rates"),
    [
        (0.5, 0.002, "all"),
        (2.5, -0.003, "all"),
        (1.0, 0.4, "all"),
        (2.0, -1.3, "all"),
        (0.5, 0.002, "unaliased"),
        (2.5, -0.003, "unaliased"),
    ],
)
def test_rising_falling_and_aliased_chirps_are_recovered(method, alpha, beta, rates):
    y = wave([(2, -1, alpha, beta)], 200) + 0.1 * noise(0, 200)
    # Centring a chirp leaves an offset, on which the sequential estimator would spend a component.
    fit = chirplike.fit(y, "chirp", method, constant=method == "joint", rates=rates)
    assert (fit.p, fit.rates) == (1, rates)
    row = fit.components.iloc[0]
    for name, true in zip(PARAMETERS, (2, -1, alpha, beta), strict=True):
        assert abs(row[name] - true) < 4 * row[f"{name}_se"]


def test_any_single_chirp_is_reproduced_and_reported_in_its_canonical_form():
    for alpha, beta in np.random.default_rng(0).uniform(-7, 7, (25, 2)):
        y = wave([(1, 2, alpha, beta)], 60)
        fit = chirplike.fit(y, "chirp", p=1, constant=False)
        row = fit.components.iloc[0]
        assert 0 <= row["alpha"] <= np.pi and -np.pi / 2 < row["beta"] <= np.pi / 2
        assert wave([row[PARAMETERS]], 60) == pytest.approx(y, abs=1e-6)


def test_long_windows_search_unaliased_chirps_and_say_so():
    fit = chirplike.fit(wave([(1, 0, 2, -1e-4)], 3000) + noise(0, 3000), "chirp", p=1)
    assert fit.rates == "unaliased" and "unaliased" in fit.summary()
    assert fit.components["beta"][0] == pytest.approx(-1e-4, rel=1e-3)


@pytest.mark.parametrize("model", ["chirp-like", "chirp"])
@pytest.mark.parametrize("method", ["sequential", "joint"])
def test_scale_and_offset_leave_frequencies_and_orders_alone(model, method):
    y = wave(TWO_COMPONENT, 150) + noise(3, 150)
    plain = chirplike.fit(y, model, method)
    for changed in (y * 1e-21, y * 1e9, y + 1e4):
        fit = chirplike.fit(changed, model, method)
        assert (fit.p, fit.q) == (plain.p, plain.q)
        for name in ("alpha", "beta"):
            assert fit.components[name].values == pytest.approx(plain.components[name], abs=1e-7)


@pytest.mark.parametrize("n", [100, 500])
@pytest.mark.parametrize("criterion", ["bic", "ar-bic"])
def test_joint_recovers_a_noise_free_signal(n, criterion):
    fit = chirplike.fit(wave(TWO_COMPONENT, n) + 3, criterion=criterion)
    assert (fit.p, fit.q) == (2, 2)
    expected = np.array(TWO_COMPONENT)[[0, 2, 1, 3]]
    assert fit.components[PARAMETERS].values == pytest.approx(expected, abs=1e-6)
    assert fit.constant == pytest.approx(3)


def test_joint_finds_a_tone_beside_a_dominant_slow_quadratic():
    y = wave([(1, 0, 1.5, 0), (10, 0, 0, 0.002)], 300)
    for orders in ({"p": 1, "q": 1}, {}):
        assert np.concatenate(sorted_rates(chirplike.fit(y, **orders))) == pytest.approx(
            [1.5, 0.002]
        )
    sequential = chirplike.fit(y, method="sequential", p=1, q=1)
    assert sequential.components["alpha"][0] < 0.2


@pytest.mark.parametrize("phase", np.linspace(0, 2 * np.pi, 12, endpoint=False))
@pytest.mark.parametrize("orders", [{"p": 2, "q": 0}, {}])
def test_joint_resolves_tones_half_a_rayleigh_width_apart_at_40_db(phase, orders):
    n, tones = 256, np.array([1.0, 1.0 + np.pi / 256])
    clean = wave([(1, 0, tones[0], 0), (np.cos(phase), np.sin(phase), tones[1], 0)], n)
    fit = chirplike.fit(clean + 0.01 * clean.std() * noise(0, n), **orders)
    assert (fit.p, fit.q) == (2, 0)
    assert sorted_rates(fit)[0] == pytest.approx(tones, abs=0.1 * np.pi / n)


def test_joint_is_the_least_squares_solution():
    y = wave(TWO_COMPONENT, 120) + 2 + noise(5, 120)
    fit = chirplike.fit(y, p=2, q=2)
    start = fit.components[PARAMETERS].values

    def residuals(x):
        return y - wave(x[:-1].reshape(4, 4) * (start != 0), 120) - x[-1]

    general = least_squares(residuals, [*start.ravel(), 0], x_scale="jac", ftol=1e-14)
    assert fit.sse == pytest.approx(2 * general.cost, rel=1e-9)


@pytest.mark.parametrize("name", VOWELS)
@pytest.mark.parametrize("model", ["chirp-like", pytest.param("chirp", marks=pytest.mark.slow)])
def test_joint_fits_of_the_vowels_stay_bounded_and_beat_the_sequential_ones(name, model):
    y = vowel(name)
    joint = chirplike.fit(y, model, criterion="bic")
    sequential = chirplike.fit(y, model, "sequential", joint.p, joint.q)
    assert joint.components["amplitude"].max() <= 2 * np.abs(y).max()
    assert joint.sse <= sequential.sse
    assert sequential.explained_variance >= 0.98


def test_surplus_components_shrink_as_n_grows():
    def surplus(n):
        signals = (wave(ONE_COMPONENT, n) + noise(seed, n) for seed in range(8))
        fits = [chirplike.fit(y, method="sequential", p=2, q=2) for y in signals]
        return np.mean([fit.components["amplitude"].values[[1, 3]] for fit in fits], axis=0)

    small, middle, large = (surplus(n) for n in (100, 400, 1600))
    assert (large < middle).all() and (middle < small).all() and (large < small / 2).all()

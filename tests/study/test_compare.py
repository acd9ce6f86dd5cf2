"""`compare` against closed forms, known biases and estimators that misbehave."""

import sys

import numpy as np
import pytest

import chirplike
from chirplike.study.rivals import cpf, dpt

TONE, CHIRP = {"a": 2, "b": 1, "alpha": 1.0}, {"a": 2, "b": 1, "alpha": 1.0, "beta": 0.002}
TRUE = {"alpha": 1.0, "beta": 0.002}


def compared(estimators, components=(CHIRP,), n=100, snr_db=(10,), replicates=50, **options):
    return chirplike.compare(components, estimators, [n], snr_db, replicates, **options)


@pytest.mark.parametrize("is_complex", [False, True])
def test_the_bound_is_the_closed_form_for_a_tone_and_a_chirp(is_complex):
    # Rife and Boorstyn (1974), and Peleg and Porat (1991), for t = 1 … n.
    n, snr = 400, 10**0.7
    scale, tolerance = (0.5, 1e-8) if is_complex else (1, 0.02)  # a real one has a mirror image
    options = {"n": n, "snr_db": [7], "replicates": 2, "complex": is_complex}
    tone = 12 * scale / (snr * n * (n**2 - 1))
    rate = 180 * scale / (snr * n * (n**2 - 1) * (n**2 - 4))
    bounds = [compared([lambda y: TRUE], [x], **options).cramer_rao for x in (TONE, CHIRP)]
    expected = np.array([tone, tone + (n + 1) ** 2 * rate, rate])
    assert np.concatenate(bounds) / expected == pytest.approx(1, abs=tolerance)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("noise", [None, {"ar": [0.5]}])
def test_the_samples_have_the_snr_and_all_estimators_see_the_same(is_complex, noise):
    seen = {"one": [], "other": []}

    def keeping(own):
        def estimate(y):
            own.append(y.copy())
            y[:] = 0
            return TRUE

        return estimate

    estimators = {name: keeping(own) for name, own in seen.items()}
    compared(estimators, replicates=400, snr_db=[3], complex=is_complex, noise=noise)
    assert np.array_equal(*seen.values())
    t = np.arange(1, 101)
    wave = (2 - 1j) * np.exp(1j * (t + 0.002 * t**2))
    wave, power = (wave, 5) if is_complex else (wave.real, 2.5)
    assert np.mean(np.abs(seen["one"] - wave) ** 2) == pytest.approx(power / 10**0.3, rel=0.04)


@pytest.mark.parametrize("is_complex", [False, True])
def test_joint_is_at_the_bound_above_its_threshold_and_keeps_its_outliers_below(is_complex):
    table = compared(["joint"], snr_db=[-12, 0, 15], replicates=500, complex=is_complex)
    low, high = table.query("snr_db < 0"), table.query("snr_db >= 0")
    assert set(table.threshold_db) == {0} and not table.failures.any()
    assert ((high.mse - high.cramer_rao).abs() < 4 * high.mse_se).all()
    assert (low.outliers > 100).all() and (low.mse > 100 * low.cramer_rao).all()


def test_a_biased_estimator_shows_its_bias():
    def shifted(y):
        found = dpt.estimate(y)
        return found | {"alpha": found["alpha"] + 0.01}

    table = compared(["dpt", shifted], complex=True).set_index(["estimator", "parameter"])
    plain, biased = table.loc["dpt", "alpha"], table.loc["shifted", "alpha"]
    assert biased.bias - plain.bias == pytest.approx(0.01) and abs(plain.bias) < 4 * plain.bias_se
    assert biased.mse == pytest.approx(plain.mse + 0.02 * plain.bias + 1e-4)


@pytest.mark.parametrize("rival", [dpt, cpf])
@pytest.mark.parametrize("seed", range(6))
def test_a_rival_is_exact_without_noise(rival, seed):
    rng = np.random.default_rng(seed)
    t = np.arange(1, rng.integers(40, 300))
    truth = {"alpha": rng.uniform(-3, 3), "beta": rng.uniform(-0.9, 0.9) * np.pi / len(t)}
    z = 3j * np.exp(1j * (truth["alpha"] * t + truth["beta"] * t**2))
    assert rival.estimate(z) == pytest.approx(truth, abs=1e-8)


def test_the_polynomial_phase_transform_has_its_published_variance():
    # 16/15 of the bound, and 1/(2·SNR) more, at the lag n/2 (Peleg and Porat, 1991).
    row = compared(["dpt"], snr_db=[5], replicates=3000, complex=True).iloc[-1]
    assert abs(row.mse - 16 / 15 * (1 + 0.5 / 10**0.5) * row.cramer_rao) < 4 * row.mse_se


@pytest.mark.parametrize(
    ("components", "answer"),
    [
        ([CHIRP], {"alpha": -1 + 2 * np.pi, "beta": -0.002}),
        ([CHIRP], {"alpha": [1 - np.pi], "beta": np.float64(0.002 + np.pi)}),
        ([CHIRP, CHIRP | {"alpha": 2.0, "beta": -0.01}], {"alpha": [2, 1], "beta": [-0.01, 0.002]}),
        ([TONE, {"a": 1, "b": 1, "beta": 0.1}], {"alpha": 1, "beta": 0.1}),
        ([TONE, {"a": 1, "b": 1, "beta": 0.1}], {"alpha": [0, 1], "beta": [0.1, np.nan]}),
    ],
)
def test_rates_that_give_the_same_samples_are_right_in_any_order(components, answer):
    table = compared([lambda y: answer], components, replicates=2)
    assert (table.mse < 1e-25).all() and not (table.failures + table.outliers).any()


def test_the_sign_counts_in_complex_samples():
    table = compared([lambda y: {"alpha": -1}], [TONE], replicates=2, complex=True)
    assert (table.bias[0], table.outliers[0]) == (-2, 2)


@pytest.mark.parametrize(
    "wrong",
    [
        lambda: 1 / 0,
        sys.exit,
        lambda: None,
        lambda: (1.0, 0.002),
        lambda: {"frequency": 1.0},
        lambda: {"alpha": np.nan, "beta": np.inf},
        lambda: {"alpha": "1", "beta": 1j},
        lambda: {"alpha": [1, 2], "beta": [0.002, 0.1]},
    ],
    ids=range(8),
)
def test_a_failure_is_counted_and_stops_nothing(wrong):
    calls = iter(range(10))
    with pytest.warns(chirplike.ChirplikeWarning, match="mine failed in 5 of 10"):
        table = compared({"mine": lambda y: TRUE if next(calls) % 2 else wrong()}, replicates=10)
    assert list(table.failures) == [5, 5] and list(table.mse) == [0, 0]


def test_cores_change_no_number_and_the_callers_random_state_is_kept():
    def jittery(y):
        return {"alpha": 1 + 1e-3 * np.random.randn(), "beta": 0.002}  # noqa: NPY002

    before = np.random.get_state()[1].copy()  # noqa: NPY002
    one, two = (compared(["joint", "cpf", jittery], replicates=130, cores=x) for x in (1, 2))
    assert one.drop(columns="seconds").equals(two.drop(columns="seconds"))
    assert np.array_equal(before, np.random.get_state()[1])  # noqa: NPY002


def test_the_papers_estimators_and_the_robust_one_find_a_tone_beside_a_quadratic():
    parts = [TONE, {"a": 1, "b": 1, "beta": 0.1}]
    table = compared(["joint", "sequential", "robust"], parts, replicates=5)
    assert len(table) == 6 and not (table.outliers + table.failures).any()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"estimators": ["jiont"]}, "one of: joint"),
        ({"estimators": {}}, "Give a function"),
        ({"estimators": ["dpt"], "components": [TONE]}, "for one chirp"),
        ({"components": [{"a": 1, "alpha": 1}]}, "'b' is a required"),
        ({"n": 4}, "sizes"),
        ({"snr_db": [np.nan]}, "finite"),
        ({"snr_db": []}, "empty"),
        ({"noise": {"ar": [1.0]}}, "not stationary"),
        ({"replicates": 1}, "replicates"),
        ({"cores": 0}, "cores is 0"),
    ],
)
def test_a_mistake_is_named(options, words):
    with pytest.raises(chirplike.InputError, match=words):
        compared(**{"estimators": ["joint"]} | options)


def test_out_writes_the_files_and_keeps_a_users_own(tmp_path):
    (tmp_path / "comparison.csv").write_text("mine")
    with pytest.warns(chirplike.ChirplikeWarning, match="kept"):
        compared(["dpt"], out=tmp_path)
    assert (tmp_path / "comparison.kept.csv").read_text() == "mine"
    assert {f"comparison.{x}" for x in ("csv", "tex", "png", "pdf")} < {
        x.name for x in tmp_path.iterdir()
    }

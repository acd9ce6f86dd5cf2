"""Every family on I and Q."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom
from signals import noise
from sweeps import holds, phase_of, seconds

import chirplike
from benchmarks.complex_samples import CASES, found_in_noise, judged, signal

RATE = 1000
T, LONG = seconds(0.4, RATE), seconds(2, RATE)


def turning(cycles):
    return np.exp(2j * np.pi * cycles)


def hiss(n, level=0.05, seed=0):
    return level * noise(seed, 2 * n).view(complex)


def described(z, level=0.05, **options):
    fit = chirplike.describe(z + hiss(len(z), level), sample_rate=RATE, **options)
    assert not fit.flags
    return fit


@pytest.mark.parametrize(
    ("kind", "z", "truths"),
    [
        ("sinusoid", turning(-123.4 * T), {"frequency_hz": -123.4}),
        ("sinusoid", turning(499.8 * T), {"frequency_hz": 499.8}),
        ("quadratic", turning(-300 * (T + 1 / RATE) ** 2), {"sweep_hz_per_s": -600}),
        ("chirp", turning(-200 * T + 500 * T**2), {"start_hz": -200, "sweep_hz_per_s": 1000}),
        ("chirp", turning(300 * T + 900 * T**2), {"start_hz": 300, "sweep_hz_per_s": 1800}),
        ("damped", turning(-77 * T) * np.exp(-9 * T), {"frequency_hz": -77, "decay_per_s": 9}),
        ("damped", turning(0.1 + 0 * T) * np.exp(-9 * T), {"frequency_hz": 0, "decay_per_s": 9}),
        (
            "chirplet",
            turning(-30 * T + 400 * (T - 0.2) ** 2) * np.exp(-(((T - 0.2) / 0.05) ** 2)),
            {"centre_hz": -30, "sweep_hz_per_s": 800, "centre_s": 0.2},
        ),
    ],
)
def test_each_family_has_signed_frequencies(kind, z, truths):
    (row,) = described(z).component_rows
    assert row["kind"] == kind and holds(row, amplitude=1, **truths)


def test_a_series_may_lie_below_zero():
    fit = described(sum(turning(-61 * h * T + 0.1 * h * h) / h for h in range(1, 6)))
    assert fit.p == 5 and holds(fit.pitch, f0_hz=-61)


def test_tones_at_minus_and_plus_f_are_told_apart_and_the_parts_are_as_documented():
    t = np.arange(1, len(T) + 1)
    fit = described((0.6 - 0.8j) * np.exp(-0.7j * t) + 0.5j * np.exp(0.7j * t) + 0.3 - 0.2j)
    below, above = fit.component_rows
    assert holds(below, alpha=-0.7, a=0.6, b=0.8) and holds(above, alpha=0.7, a=0, b=-0.5)
    constant = fit.conf_int(0.9999).set_index("parameter")
    for name, truth in (("constant.real", 0.3), ("constant.imag", -0.2)):
        assert constant.lower[name] < truth < constant.upper[name]
    waves = [(x["a"] - 1j * x["b"]) * np.exp(1j * x["alpha"] * t) for x in (below, above)]
    np.testing.assert_allclose(fit.predict(t), sum(waves) + fit.constant)
    assert fit.sse == pytest.approx(np.sum(np.abs(fit.residuals) ** 2))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rates", ["all", "unaliased"])
def test_the_chirp_scan_is_as_good_as_a_dense_search(seed, rates):
    n, t = 48, np.arange(1, 49)
    betas = np.linspace(-1, 1, 8001)[:, None] * np.pi / (2 if rates == "all" else n)
    z = hiss(n, 1, seed)
    gain = np.abs(np.fft.fft(z * np.exp(-1j * betas * t * t), 8 * n)).max() ** 2 / n
    fit = chirplike.fit(z, "chirp", p=1, rates=rates, constant=False)
    assert np.vdot(z, z).real - fit.sse >= gain * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_the_conjugate_has_the_opposite_frequencies(seed):
    z = signal("chirp", np.random.default_rng(seed), 200)[0] + hiss(200, 0.2, seed)
    one, other = (chirplike.fit(x, "chirp").component_rows[0] for x in (z, z.conj()))
    for name in ("start_frequency", "end_frequency", "b"):
        assert other[name] == pytest.approx(-one[name], abs=0.01 * one[f"{name}_se"])


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "robust"},
        {"band": ("-0.2kHz", -50)},
        {"band": (9800, 9950), "centre": "10kHz"},
        {"model": "chirp-like", "known": [-123.4]},
        {"trend": 2},
    ],
    ids=str,
)
def test_gaps_a_spike_and_the_options_of_a_fit(options):
    z = turning(-123.4 * T)
    z[100:130] = z[::17] = np.nan
    z[77] = 30 + 20j
    fit = described(z, **options)
    (row,) = fit.component_rows
    assert 77 in fit.outliers and holds(row, amplitude=1)
    assert row["frequency_hz"] == pytest.approx(-123.4, abs=4 * row["frequency_hz_se"] + 1e-9)


@pytest.mark.parametrize("criterion", ["bic", "ar-bic"])
def test_the_papers_criteria_serve_but_not_its_estimator(criterion):
    z = turning(-123.4 * T) + turning(50 * T) / 2 + hiss(len(T))
    fit = chirplike.fit(z, criterion=criterion, sample_rate=RATE)
    assert fit.components["frequency_hz"].round(1).tolist() == [-123.4, 50]
    with pytest.raises(chirplike.InputError, match="needs real samples"):
        chirplike.fit(z, method="sequential")
    with pytest.raises(chirplike.InputError, match="for real samples"):
        chirplike.rate_periodogram(z)


def test_uneven_times():
    times = np.sort(np.random.default_rng(0).uniform(0, 0.4, 200))
    fit = chirplike.describe(turning(-123.4 * times) + hiss(200), times=times)
    assert fit.p == 1 and holds(fit.component_rows[0], frequency_hz=-123.4)


@pytest.mark.parametrize(
    ("law", "hertz", "centre", "truths"),
    [
        ("linear", 200 + 800 * LONG, None, {"start_hz": 200, "sweep_hz_per_s": 800}),
        ("exponential", -20 * 4**LONG, None, {"start_hz": -20, "octaves_per_s": 2}),
        ("sinusoidal", 10 + 80 * np.sin(18 * LONG), None, {"deviation_hz": 80}),
        ("hyperbolic", 4800 / (3 - LONG / 2) - 2000, 2000, {"start_hz": -400}),
        ("doppler", 200 * (1 - LONG) / np.hypot(LONG - 1, 0.3), 1e8, {"mach": 2e-6}),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_sweep_may_cross_zero_or_wrap_and_its_law_includes_the_centre(law, hertz, centre, truths):
    (row,) = described(np.exp(1j * phase_of(hertz, RATE)) + 0.2j, centre=centre).component_rows
    assert row["law"] == law and holds(row, **truths)


def test_each_computed_symbol_of_a_preamble_has_the_rate():
    k = np.arange(4 * 128) % 128
    z = turning(k * k / 512 - k / 4).astype(np.complex64)
    fit = chirplike.describe(z, sample_rate=250e3)
    assert fit.components["sweep_hz_per_s"][:4].tolist() == pytest.approx([250e3**2 / 256] * 4)
    assert not fit.set_aside.any()


@pytest.mark.parametrize("part", [np.real, np.asarray], ids=["real", "complex"])
def test_a_band_resolves_close_lines_beside_far_stronger_ones(part):
    t, close = seconds(3, RATE), [200, 201.8, 207, 208.8]
    lines = [(hz, 1) for hz in close] + [(hz, 100) for hz in (90, 140, 260, 300)]
    y = part(
        sum(size * turning(hz * t) for hz, size in lines) * np.exp(-4 * t) + hiss(len(t), 0.01)
    )
    fit = chirplike.fit(y, "damped", sample_rate=RATE, band=(190, 220))
    rows = sorted(fit.component_rows, key=lambda row: row["frequency_hz"])
    for row, hz in zip(rows, close, strict=True):
        assert holds(row, frequency_hz=hz, decay_per_s=4, amplitude=1)
        assert row["frequency_hz_se"] < 0.05


def test_a_chirp_that_leaves_its_band_is_fitted_whole():
    (row,) = described(
        turning(-400 * T + 1000 * T**2), model="chirp", band=(-100, 100)
    ).component_rows
    assert holds(row, start_hz=-400, amplitude=1)


def test_a_known_line_outside_the_band_keeps_its_amplitude():
    z = turning(-123.4 * T) + 0.5 * turning(300 * T) + 5 * turning(150 * T)
    rows = described(z, model="chirp-like", band=(-130, -110), known=[300]).component_rows
    assert holds(next(row for row in rows if not row["alpha_se"]), amplitude=0.5)


def test_a_long_record_keeps_both_sides():
    t = seconds(150, RATE)
    fit = described(turning(-123.4 * t) + 0.3 * turning(123.4 * t))
    assert fit.unfiltered and len(fit.component_rows) == 2
    assert holds(fit.component_rows[0], frequency_hz=-123.4, amplitude=1)
    assert holds(fit.component_rows[1], frequency_hz=123.4, amplitude=0.3)


def test_a_fit_is_saved_whole_and_drawn_on_both_sides(tmp_path):
    z = turning(-123.4 * T) + (3 + 6j) * T
    z[50] = np.nan
    fit = described(z, centre="433.92MHz")
    assert fit.trend == 1 and holds(fit.component_rows[0], rf_hz=433_920_000 - 123.4)
    fit.save(tmp_path / "fit.json")
    again = chirplike.load(tmp_path / "fit.json")
    assert again.summary() == fit.summary() and "433.919876" in fit.summary()
    np.testing.assert_array_equal(again.residuals, fit.residuals)
    pd.testing.assert_frame_equal(again.conf_int(), fit.conf_int())
    pd.testing.assert_frame_equal(again.components, fit.components)
    np.testing.assert_allclose(again.predict_interval([3, 4]), fit.predict_interval([3, 4]))
    low, high = again.plot().axes[2].get_xlim()
    assert low < -123.4 < 0 < high


def test_the_bound_of_the_benchmark_is_the_textbooks_for_a_tone():
    n, bounds = 2000, signal("tone", np.random.default_rng(0), 2000)[2]
    assert bounds[0] == pytest.approx(12 / (n * (n * n - 1)), rel=1e-3)


@pytest.mark.parametrize("trials", [30, pytest.param(400, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", CASES)
def test_errors_reach_the_bound_and_intervals_hold(kind, trials):
    ratios, covered = judged(kind, 10, trials, 0, n=128)
    assert ratios.max() < 1 + 3.3 / np.sqrt(2 * trials)
    assert covered.min() * trials >= binom.ppf(0.001, trials, 0.95)


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
@pytest.mark.parametrize("trials", [10, pytest.param(200, marks=pytest.mark.slow)])
def test_noise_has_nothing(trials):
    assert found_in_noise(64, trials, 0) * trials <= binom.ppf(0.999, trials, 0.02)

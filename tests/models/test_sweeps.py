"""Sweeps as they are recorded: with edges, echoes, a channel, harmonics and neighbours."""

import numpy as np
import pytest
from scipy.signal import chirp
from scipy.signal.windows import tukey
from signals import noise
from sweeps import RATE, heartbeat, holds, in_a_room, phase_of, seconds, swept

import chirplike
from chirplike.models.sweeps.naming import Track, named

PULSE = chirp(seconds(0.1), 1000, 0.1, 3000)


def described(y, rate=RATE):
    fit = chirplike.describe(y, sample_rate=rate)
    assert not fit.flags
    return fit


def pulses(length, starts, sizes):
    y = 0.03 * noise(0, round(length * RATE))
    for start, size in zip(starts, sizes, strict=True):
        y[round(start * RATE) :][: len(PULSE)] += size * PULSE
    return y


@pytest.mark.parametrize("delay", [0.04, 0.2], ids=["overlapping", "apart"])
def test_a_pulse_and_its_echo_are_two_rows_with_their_times(delay):
    rows = described(pulses(0.5, [0.1, 0.1 + delay], [1, 0.4])).component_rows
    assert [row["law"] for row in rows] == ["linear"] * 2
    for row, start, size in zip(rows, [0.1, 0.1 + delay], [1, 0.4], strict=True):
        assert holds(row, sweep_hz_per_s=20_000, amplitude=size)
        assert [row["start_s"], row["end_s"]] == pytest.approx([start, start + 0.1], abs=5e-4)


@pytest.mark.parametrize("period", [0.1, 0.25], ids=["back to back", "with pauses"])
def test_a_train_is_told_by_its_count_and_period(period, tmp_path):
    fit = described(pulses(12 * period, period * np.arange(12), np.ones(12)))
    (row,) = fit.component_rows
    assert holds(row, sweep_hz_per_s=20_000)
    fit.save(tmp_path / "fit.json")
    for each in (fit, chirplike.load(tmp_path / "fit.json")):
        assert f"train of 12 like pulses, with a period of {period:.4f}" in each.summary()


def test_a_sweep_that_fades_in_and_out_has_its_level():
    t = seconds(1)
    y = chirp(t, 3000, 1, 300, "logarithmic") * tukey(len(t), 0.1) + 1e-3 * noise(0, len(t))
    fit = described(y)
    assert holds(fit.component_rows[0], amplitude=1, octaves_per_s=-np.log2(10))
    heard = fit.instantaneous([0.025, 0.5])["amplitude"]
    assert heard.tolist() == pytest.approx([0.5, 1], abs=0.01)


@pytest.mark.parametrize(
    ("method", "name", "rate"),
    [("linear", "sweep_hz_per_s", 2900), ("logarithmic", "octaves_per_s", np.log2(30))],
)
def test_a_loudspeaker_and_a_room_leave_the_law_and_its_rate(method, name, rate):
    y = in_a_room(swept(method, 100, 3000, 1, 0), 0)
    (row,) = described(y + 0.01 * noise(1, len(y))).component_rows
    assert row["law"] == method.replace("logarithmic", "exponential")
    assert holds(row, **{name: rate}) and row[f"{name}_se"] < 0.02 * rate


def test_a_sweep_is_found_among_gaps_beside_hum():
    y = swept() + 0.3 * np.cos(2 * np.pi * 50 * seconds(0.5))
    y[1500:1650] = y[::97] = np.nan
    sweep, hum = described(y).component_rows
    assert sweep["law"] == "exponential" and holds(sweep, start_hz=200, amplitude=1)
    assert hum["kind"] == "sinusoid" and holds(hum, frequency_hz=50, amplitude=0.3)


def test_sweeps_that_cross_keep_their_own_laws():
    first, second = described(
        swept() + 0.6 * swept("hyperbolic", 3200, 500, level=0)
    ).component_rows
    assert (first["law"], second["law"]) == ("exponential", "hyperbolic")
    assert holds(first, start_hz=200) and holds(second, start_hz=3200, amplitude=0.6)


def test_a_run_up_is_one_sweep_with_its_orders():
    phase, sizes = phase_of(20 + 20 * seconds(4, 1000), 1000), [0.5, 1, 0.3, 0.4]
    y = sum(size * np.cos(h * phase + h) for h, size in enumerate(sizes, 1))
    fit = described(y + 0.1 * noise(0, len(y)), 1000)
    assert "with 4 harmonics, of which number 2 is the strongest" in fit.summary()
    for h, (row, size) in enumerate(zip(fit.component_rows, sizes, strict=True), 1):
        assert holds(row, sweep_hz_per_s=20 * h, amplitude=size)


def test_a_heartbeat_is_one_cycle_at_its_mean_rate():
    y, peaks = heartbeat(0, 25, 200)
    fit = described(y, 200)
    assert fit.n == len(y) and fit.summary().startswith("A cycle that wanders from")
    # The beats before the first peak and after the last also count.
    assert fit.pitch["f0_hz"] == pytest.approx(1 / np.diff(peaks).mean(), rel=0.01)


def test_wandering_mains_is_one_line_with_its_range():
    t = seconds(40, 200)
    hertz = 50 + 0.08 * np.sin(0.17 * t) + 0.03 * np.cos(0.41 * t)
    fit = described(np.cos(phase_of(hertz, 200)) + 0.1 * noise(0, len(t)), 200)
    (row,) = fit.component_rows
    assert fit.summary().startswith("A line that wanders from")
    assert holds(row, frequency_hz=hertz.mean(), lowest_hz=hertz.min(), highest_hz=hertz.max())


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
@pytest.mark.parametrize("phi", [0, 0.95])
def test_noise_has_no_sweep(phi):
    found = [chirplike.fit(noise(seed, 2000, phi), "sweep").p for seed in range(10)]
    assert sum(found) <= 1


def test_a_note_that_swells_and_fades_keeps_its_pitch():
    t = seconds(0.5, 16_000)
    y = sum(np.cos(2 * np.pi * k * 150 * t) / k for k in range(1, 9)) * np.hanning(len(t))
    assert holds(described(y + 0.015 * noise(0, len(t)), 16_000).pitch, f0_hz=150)


def test_beating_tones_are_no_sweep():
    t = seconds(0.5)
    y = np.cos(2 * np.pi * 440 * t) + 0.7 * np.cos(2 * np.pi * 449 * t) + 0.01 * noise(0, len(t))
    assert described(y).components["kind"].tolist() == ["sinusoid"] * 2


def test_a_law_that_leaves_nothing_of_its_ridge_has_finite_errors():
    tau, ones = np.arange(-64.0, 64), np.ones(128)
    noisy = tau + np.sin(tau / 20)
    found = named(Track(tau, noisy, 1e4 * ones, ones, tau, 16), "linear", 10, False)
    assert found.theta == pytest.approx([1, 0], abs=1e-9) and np.isfinite(found.covariance).all()

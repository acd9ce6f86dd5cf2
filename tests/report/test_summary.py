"""What a summary says first, and what it never says."""

import re

import numpy as np
import pytest
from signals import noise

import chirplike
from benchmarks.known_signals import CASES, RATE, N, chirps, damped
from chirplike.report.finding import DESCRIPTION_COLUMNS, description_row

pytestmark = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
T = np.arange(N)


def first_line(fit):
    return fit.summary().splitlines()[0]


@pytest.mark.parametrize(
    ("model", "opening"),
    [
        ("harmonic", r"A pitch of 1(79\.9|80\.0)\d* ± 0\.0\d+ Hz, gliding (299|300)\.\d+ ± "),
        ("chirplet", r"Of 2 components, the strongest is a chirplet at 1(499|500).* lasting 1[34]"),
        (
            "damped",
            r"Of 2 components, the strongest is a damped tone at (699\.9|700\.0).*Q = 4[34]",
        ),
    ],
)
def test_it_opens_with_the_finding(model, opening):
    y = CASES[model].wave(*CASES[model].values) + 0.005 * noise(0, N)
    fit = chirplike.fit(y, model, sample_rate=RATE)
    assert re.match(opening, first_line(fit))
    row = description_row(fit)
    assert list(row) == DESCRIPTION_COLUMNS and row["finding"] == first_line(fit)
    assert (row["f0_hz"] is not None, row["q_factor"] is not None) == (
        model == "harmonic",
        model == "damped",
    )


@pytest.mark.parametrize(
    ("y", "option"),
    [
        (300 + 0.1 * T + 1e-4 * T**2 + 3 * np.cos(0.5 * T), "--model auto (or --trend auto)"),
        (chirps(1000, 10_000, 1, 0), "--model auto (or --model chirp)"),
        (damped(700, 50, 3, 1, 1130, 90, 2, 2), "--model auto"),
    ],
    ids=["trend", "sweep", "ring-down"],
)
def test_the_default_model_names_a_better_option_and_hides_absurd_rows(y, option):
    by_default = chirplike.fit(y + 0.01 * noise(0, N), sample_rate=RATE)
    assert "Try --model auto" in by_default.summary() and by_default.flags
    fit = chirplike.fit(y + 0.01 * noise(0, N), criterion="bic", sample_rate=RATE)
    assert f"Try {option}:" in fit.summary() and fit.warnings
    if "imitation" in fit.flags:
        assert "does not fit" in first_line(fit) and " ± " not in first_line(fit)
        return
    rows = [re.split(r" {2,}", line) for line in fit.summary().splitlines() if line[:1].isdigit()]
    amplitudes = [row[-2].split(" ± ") for row in rows if "unresolved" not in row[1]]
    assert rows and all(float(width) < 1.5 * float(value) for value, width in amplitudes)


def test_a_sound_fit_by_the_default_model_gets_no_advice():
    fit = chirplike.fit(np.cos(0.5 * T) + np.cos(1.1 * T) + 0.1 * noise(0, N))
    assert "--model" not in fit.summary() and not fit.warnings


def test_a_slow_series_is_given_in_its_own_unit_with_periods(tmp_path):
    months = np.arange(240)
    table = np.column_stack([1990 + months / 12, np.cos(np.pi * months / 6) + 0.01 * noise(0, 240)])
    np.savetxt(tmp_path / "co2.csv", table, delimiter=",", header="year,ppm", comments="")
    chirplike.fit(chirplike.read(tmp_path / "co2.csv"), "auto").save(tmp_path / "fit.json")
    fit = chirplike.load(tmp_path / "fit.json")
    assert re.search(r"cycles/year \(a period of (1\.000|0\.999)\d* ± \S+ years\)", first_line(fit))
    assert "Hz" not in fit.summary()
    axes = fit.plot().axes[0]
    assert axes.get_xlabel() == "year"
    assert axes.get_xlim() == pytest.approx((1990, 2010), abs=0.5)
    assert fit.components["frequency_hz"][0] == pytest.approx(1 / (365.25 * 86_400), rel=1e-3)


def test_a_lone_unresolved_component_has_no_neighbours():
    with pytest.warns(chirplike.ChirplikeWarning) as caught:
        fit = chirplike.fit(np.arange(100.0) + noise(0, 100), p=1, q=0)
    assert "neighbours" not in str(caught[0].message) and "component 0" in str(caught[0].message)
    assert "The one component is not resolved." in fit.summary()


def test_a_long_window_is_spoken_of_in_seconds():
    t = np.arange(1750) / 10
    y = np.exp(-(((t - 80) / 30) ** 2)) * np.cos(3 * t) + 0.01 * noise(0, 1750)
    fit = chirplike.fit(y, "chirplet", sample_rate=10)
    assert " ms" not in fit.summary() and "duration (s)" in fit.summary()
    assert fit.plot().axes[0].get_xlabel() == "Time (s)"

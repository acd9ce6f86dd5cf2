"""What a fitted sweep offers: its track, its saved form, its figure, and the command."""

import pickle

import numpy as np
import pandas as pd
import pytest
import soundfile
from signals import noise
from sweeps import RATE, holds, phase_of, seconds, swept

import chirplike
from chirplike.app.cli.main import main
from chirplike.report.finding import description_row

T = seconds(0.5)
OCTAVES = 2 * np.log2(15)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """The sweep sounds from 0.3 to 0.8 s."""
    path = tmp_path_factory.mktemp("sweep") / "sweep.wav"
    y = np.pad(swept(level=0), (2400, 800)) + 0.05 * noise(0, 7200)
    soundfile.write(path, y / 2, RATE)
    return path


@pytest.mark.parametrize("start", [None, "0.2s"])
def test_times_count_from_the_files_start(path, start):
    fit = chirplike.describe(path, start=start)
    (row,) = fit.component_rows
    assert [row["start_s"], row["end_s"]] == pytest.approx([0.3, 0.8], abs=5e-4)
    assert description_row(fit)["start_s"] == (0.2 if start else 0)
    found = fit.instantaneous([0.25, 0.4, 0.7, 0.85])
    assert list(found) == ["component", "time_s", "frequency_hz", "frequency_hz_se", "amplitude"]
    assert found["amplitude"].tolist() == pytest.approx([0, 0.5, 0.5, 0], abs=0.01)
    assert found["frequency_hz"].isna().tolist() == [True, False, False, True]
    for _, own in found.dropna().iterrows():
        assert holds(own, frequency_hz=200 * 2 ** (OCTAVES * (own["time_s"] - 0.3)))


def test_every_family_has_a_track():
    fit = chirplike.fit(swept("linear", length=0.05), "chirp", sample_rate=RATE)
    assert holds(fit.instantaneous([0.025]).iloc[0], frequency_hz=1600)
    assert chirplike.fit(noise(0, 100), p=0, q=0).instantaneous([1, 2]).empty


@pytest.mark.parametrize("kind", ["exact", "smooth"])
def test_it_is_the_same_when_saved_or_pickled(kind, tmp_path):
    phase = phase_of(900 + 300 * np.sin(9 * T) + 100 * np.cos(31 * T))
    wavy = np.hanning(len(T)) * (np.cos(phase) + 0.5 * np.cos(2 * phase)) + 0.02 * noise(0, len(T))
    fit = chirplike.fit(swept() if kind == "exact" else wavy, "sweep", sample_rate=RATE)
    fit.save(tmp_path / "fit.json")
    for again in (chirplike.load(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fit))):
        assert again.summary() == fit.summary()
        np.testing.assert_allclose(again.fitted, fit.fitted, atol=1e-9)
        pd.testing.assert_frame_equal(again.components, fit.components)
        pd.testing.assert_frame_equal(again.instantaneous(T[::99]), fit.instantaneous(T[::99]))
        pd.testing.assert_frame_equal(again.conf_int(), fit.conf_int())
        assert np.isfinite(again.predict_interval(again.t[:9]).to_numpy()).all()


def test_the_figure_draws_the_sweep_above_the_residual(path):
    above, below = chirplike.describe(path).plot().axes
    assert [x.get_title("left") for x in (above, below)] == ["Signal", "Residual"]
    assert above.lines[0].get_ydata()[[0, -1]] == pytest.approx([200, 3000], rel=0.005)
    assert len(above.collections) == 2 and len(below.collections) == 1


@pytest.mark.parametrize(
    "options",
    [{"p": 1}, {"method": "robust"}, {"constant": False}, {"trend": 2}, {"band": (100, 3500)}],
    ids=str,
)
def test_the_options_of_a_fit_apply(options):
    (row,) = chirplike.fit(swept(), "sweep", sample_rate=RATE, **options).component_rows
    assert holds(row, start_hz=200, octaves_per_s=OCTAVES, amplitude=1)


def test_the_rate_and_the_size_have_no_say():
    plain = chirplike.describe(swept()).component_rows[0]
    other = chirplike.describe(1e-9 * swept(), sample_rate=0.01).component_rows[0]
    assert plain["law"] == other["law"] == "exponential"
    assert other["octaves"] == pytest.approx(plain["octaves"], abs=0.1 * plain["octaves_se"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"model": "sweep", "law": "log"}, "exponential"),
        ({"model": "chirp", "law": "linear"}, "set model to sweep"),
        ({"model": "sweep", "p": 5}, "Leave p out"),
        ({"model": "sweep", "times": np.sqrt(1 + T)}, "even grid"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_a_remedy(arguments, words):
    with pytest.raises(chirplike.InputError, match=words):
        chirplike.fit(swept(), **arguments)


def test_the_command_names_the_law_and_writes_its_columns(path, tmp_path, capsys):
    main(["fit", str(path), "--model", "sweep", "--law", "exponential", "--out", str(tmp_path)])
    assert "An exponential sweep from 20" in capsys.readouterr().out
    table = pd.read_csv(tmp_path / "sweep/sweep.components.csv")
    assert holds(table.iloc[0], octaves_per_s=OCTAVES) and (tmp_path / "sweep/sweep.png").exists()

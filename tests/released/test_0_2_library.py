"""Programs, fits and tracks from version 0.2.0 keep working. Add to these tests; never edit."""

import inspect
import json
from pathlib import Path

import numpy as np
import pytest
import released_signals as signals

import chirplike

pytestmark = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")

DATA = Path(__file__).parent / "data/0.2"
FITS, TRACKS = sorted(DATA.glob("*.fit.json")), sorted(DATA.glob("*.track.npz"))
NONE = inspect.Parameter.empty
# Each callable's positional parameters in order, then its new keywords, with their defaults.
SIGNATURES = {
    "fit": ({"y": NONE}, {"trend": None, "f0_range": None}),
    "track": (
        {"y": NONE, "model": "harmonic"}
        | dict.fromkeys(["sample_rate", "f0_range", "length", "hop", "p"]),
        {"q": None},
    ),
    "Recording": (
        {"samples": NONE, "sample_rate": NONE, "name": "", "start": 0, "length": 0}
        | {"file_samples": 0, "file_rate": None, "automatic": False, "notes": (), "warnings": ()}
        | {"time_unit": None},
        {},
    ),
}


def test_there_is_a_saved_fit_of_each_new_model_and_a_track_of_each_kind():
    assert {chirplike.load(path).model for path in FITS} == {"harmonic", "chirplet", "damped"}
    assert {chirplike.load(path).follows for path in TRACKS} == {"voice", "calls", "frames"}
    assert {"track", "Track"} <= set(chirplike.__all__)


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_places_and_defaults(name):
    positional, keywords = SIGNATURES[name]
    found = inspect.signature(getattr(chirplike, name)).parameters
    assert list(found)[: len(positional)] == list(positional)
    assert {key: found[key].default for key in positional | keywords} == positional | keywords


def test_a_script_over_every_new_name_of_a_fit(tmp_path):
    fit = chirplike.fit(signals.voice(), "auto", sample_rate=8000, f0_range=(100, 400))
    assert (fit.model, fit.trend) == ("harmonic", 0) and "harmonic" in fit.reason
    pitch = {"f0_hz", "f0_hz_se", "glide_hz_per_s", "glide_hz_per_s_se", "hnr_db"}
    assert fit.pitch.keys() >= pitch and fit.pitch["f0_hz"] == pytest.approx(202.5, abs=0.1)
    plain = chirplike.fit(signals.voice(), "harmonic", p=4)
    assert plain.pitch.keys() >= {"f0", "f0_se", "glide", "glide_se", "hnr_db"}
    assert plain.reason is None

    ring = chirplike.fit(signals.ring(), "damped", p=1, sample_rate=8000, trend=1)
    assert ring.trend == 1 and ring.pitch is None
    assert "trend1" in ring.covariance() and "trend1" in set(ring.conf_int()["parameter"])
    assert chirplike.fit(signals.ring(), "damped", trend="auto").trend == 1

    signals.write_all(tmp_path)
    slow = chirplike.read(tmp_path / "slow.csv", start="10days", length="100days")
    assert (slow.time_unit, len(slow.samples)) == ("day", 100)
    assert slow.sample_rate == pytest.approx(1 / 86_400)
    yearly = chirplike.read(tmp_path / "ring.txt", sample_rate="12/year")
    assert yearly.sample_rate == pytest.approx(12 / (365.25 * 86_400))


def test_a_script_over_every_name_of_a_track(tmp_path):
    signals.write_all(tmp_path)
    reading = {"channel": 1, "column": None, "variable": None, "resample": 8000}
    path = tmp_path / "voice.wav"
    track = chirplike.track(path, "harmonic", 8000, (100, 400), "40ms", 160, 4, **reading)
    assert isinstance(track, chirplike.Track)
    assert (track.model, track.follows, track.name) == ("harmonic", "voice", "voice.wav")
    assert (track.sample_rate, track.n, track.start_s, track.duration_s) == (8000, 2400, 0, 0.3)
    assert (track.f0_range, track.length_s, track.hop_s) == ((100, 400), 0.04, 0.02)
    assert (track.p, track.channel) == (4, 1)
    assert isinstance(track.notes, tuple) and isinstance(track.warnings, tuple)
    assert track.fitted + track.residuals == pytest.approx(track.samples)
    assert np.concatenate(list(track.blocks("fitted"))) == pytest.approx(track.fitted)
    assert track.resynthesis_db > 20 and track.calls.empty and len(track.components)
    assert "voice.wav" in track.summary() and track.plot().axes
    track.save(path=tmp_path / "track.npz")
    assert chirplike.load(tmp_path / "track.npz").frames.equals(track.frames)

    assert len(chirplike.track(signals.calls(), "chirplet", signals.CALL_RATE).calls) == 2
    recording = chirplike.read(tmp_path / "ring.txt")
    assert chirplike.track(recording, "chirp-like", length=100, p=1, q=0).follows == "frames"


@pytest.mark.parametrize("path", FITS, ids=lambda path: path.name)
def test_a_saved_fit_opens_whole(path, tmp_path):
    stored = json.loads(path.read_text())
    assert stored["format_version"] == 2
    chirplike.load(path).save(tmp_path / "again.json")
    for fit in map(chirplike.load, (path, tmp_path / "again.json")):
        plain = ("model", "method", "criterion", "rates", "sample_rate", "n", "p", "q", "sse")
        for key in (*plain, "bic", "constant", "constant_se", "reason", "time_unit"):
            assert getattr(fit, key) == stored[key]
        assert fit.source.items() >= stored["source"].items()
        for key in ("notes", "warnings", "samples"):
            assert list(getattr(fit, key)) == stored[key]
        for key in ("components", "orders"):
            assert getattr(fit, key)[list(stored[key][0])].to_dict("records") == stored[key]
        intervals = fit.conf_int()
        slopes = intervals.query("kind == 'trend'")[["estimate", "se"]].values.tolist()
        assert slopes == [[row["coefficient"], row["se"]] for row in stored["trend"]]
        assert np.sum(fit.residuals**2) == pytest.approx(stored["sse"])
        variance = fit.covariance().loc["a[0]", "a[0]"]
        assert variance == pytest.approx(stored["components"][0]["a_se"] ** 2)
        assert np.isfinite(intervals[["lower", "upper"]].values).all()
        assert fit.summary() and fit.plot().axes


@pytest.mark.parametrize("name", ["harmonic", "chirplet", "damped"])
def test_the_same_data_and_order_give_the_same_estimates(name):
    old = chirplike.load(DATA / f"{name}.fit.json")
    new = chirplike.fit(old.samples, old.model, p=old.p, trend=old.trend)
    for column in ("alpha", "amplitude", "phase", "decay", "centre", "duration"):
        difference = np.abs(new.components[column] - old.components[column])
        assert (difference <= 0.1 * old.components[f"{column}_se"]).all()


@pytest.mark.parametrize("path", TRACKS, ids=lambda path: path.name)
def test_a_saved_track_opens_whole(path, tmp_path):
    chirplike.load(path).save(tmp_path / "again.npz")
    with np.load(path) as stored:
        header = json.loads(stored["track.json"])
        assert header.pop("format_version") == 1
        tables = header.pop("columns")
        for track in map(chirplike.load, (path, tmp_path / "again.npz")):
            for key, value in header.items():
                assert getattr(track, key) == (tuple(value) if isinstance(value, list) else value)
            for sound in ("samples", "fitted"):
                np.testing.assert_array_equal(getattr(track, sound), stored[sound])
            for table, columns in tables.items():
                for column in columns:
                    expected = stored[f"{table}/{column}"]
                    expected = expected.astype(str) if expected.dtype.kind == "S" else expected
                    np.testing.assert_array_equal(getattr(track, table)[column].tolist(), expected)
            assert track.summary() and track.plot().axes

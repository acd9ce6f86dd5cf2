"""The fits, tracks and configs that each release saved open whole."""

import json
from pathlib import Path

import numpy as np
import pytest

import chirplike
from chirplike.app.workflow.config import load_config

DATA = Path(__file__).parent / "data"
FITS, TRACKS = sorted(DATA.glob("*/*.fit.json")), sorted(DATA.glob("*/*.track.npz"))


def named(path):
    return f"{path.parent.name}/{path.name}"


def test_every_format_model_and_method_is_there():
    stored = [json.loads(path.read_text()) for path in FITS]
    assert {fit["format_version"] for fit in stored} == {1, 2, 3}
    assert {fit["model"] for fit in stored} == set(chirplike.models.NAMES) - {"sweep"}
    assert {fit["method"] for fit in stored} == {"joint", "sequential", "robust"}
    assert len({(path.parent, chirplike.load(path).follows) for path in TRACKS}) == 6


@pytest.mark.parametrize("path", FITS, ids=named)
def test_a_saved_fit_opens_whole(path, tmp_path):
    stored = json.loads(path.read_text())
    chirplike.load(path).save(tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_text())
    for key in stored.keys() - {"format_version", "steady_noise", "skirts", "notes", "components"}:
        assert again[key] == stored[key], key
    for fit in map(chirplike.load, (path, tmp_path / "again.json")):
        kept, added = fit.notes[: len(stored["notes"])], fit.notes[len(stored["notes"]) :]
        assert list(kept) == stored["notes"]
        assert ["worked out again" in note for note in added] == [True] * (
            stored["format_version"] < 3
        )
        rows = stored["components"]
        assert fit.components[list(rows[0])].to_dict("records") == rows
        assert fit.components["false_alarm"].between(0, 1).all()
        np.testing.assert_array_equal(fit.samples, np.array(stored["samples"], float))
        assert np.sum(fit.residuals[fit.kept] ** 2) == pytest.approx(stored["sse"])
        errors = np.sqrt(fit.covariance().to_numpy().diagonal())
        assert errors[: 2 * len(rows)] == pytest.approx([x[f"{n}_se"] for x in rows for n in "ab"])
        assert np.isfinite(fit.conf_int()[["lower", "upper"]].to_numpy()).all()
        assert len(fit.flags) == len(stored["warnings"]) and "other" not in fit.flags
    assert fit.summary() and fit.plot().axes


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
@pytest.mark.parametrize(
    "name",
    [
        *(f"0.1/{m}.{how}" for m in ("chirp", "chirp-like") for how in ("joint", "sequential")),
        *(f"0.3/{model}" for model in ("chirp-like", "chirp", "harmonic", "chirplet", "damped")),
    ],
)
def test_the_same_data_and_order_give_the_same_estimates(name):
    old = chirplike.load(DATA / f"{name}.fit.json")
    order = {"p": old.p, "q": old.q, "trend": old.trend, "constant": old.constant is not None}
    new = chirplike.fit(old.samples, old.model, old.method, **order).components
    for column in ("a", "b", "alpha", "beta"):
        difference = np.abs(new[column] - old.components[column])
        assert (difference <= 0.01 * old.components[f"{column}_se"]).all()


@pytest.mark.parametrize("path", TRACKS, ids=named)
def test_a_saved_track_opens_whole(path, tmp_path):
    chirplike.load(path).save(tmp_path / "again.npz")
    with np.load(path) as stored:
        header = json.loads(stored["track.json"])
        tables, _ = header.pop("columns"), header.pop("format_version")
        for track in map(chirplike.load, (path, tmp_path / "again.npz")):
            for key, value in header.items():
                assert getattr(track, key) == (tuple(value) if isinstance(value, list) else value)
            for sound in ("samples", "fitted"):
                np.testing.assert_array_equal(getattr(track, sound), stored[sound])
            for table, columns in tables.items():
                for column in columns:
                    expected = stored[f"{table}/{column}"]
                    expected = (
                        np.strings.decode(expected) if expected.dtype.kind == "S" else expected
                    )
                    np.testing.assert_array_equal(getattr(track, table)[column].tolist(), expected)
            assert len(track.flags) == len(track.warnings) and "other" not in track.flags
        assert track.summary() and track.plot().axes


@pytest.mark.parametrize("path", sorted(DATA.glob("*/config.yaml")), ids=named)
def test_the_shipped_config_opens(path):
    config = load_config([path], {})
    assert len(config["recordings"]) == 4 and config["simulation"]["replicates"] == 1000

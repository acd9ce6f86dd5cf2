"""The fits, tracks and config that version 0.3.0 saved open whole."""

import json
from pathlib import Path

import numpy as np
import pytest

import chirplike
from chirplike.app.workflow.config import load_config

pytestmark = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")

DATA = Path(__file__).parent / "data/0.3"
FITS, TRACKS = sorted(DATA.glob("*.fit.json")), sorted(DATA.glob("*.track.npz"))


def test_there_is_a_fit_of_each_model_and_method_and_a_track_of_each_kind():
    fits = list(map(chirplike.load, FITS))
    assert {fit.model for fit in fits} == {"chirp-like", "chirp", "harmonic", "chirplet", "damped"}
    assert {fit.method for fit in fits} == {"joint", "sequential", "robust"}
    assert {chirplike.load(path).follows for path in TRACKS} == {"voice", "calls", "frames"}


@pytest.mark.parametrize("path", FITS, ids=lambda path: path.name)
def test_a_saved_fit_opens_whole(path, tmp_path):
    stored, fit = json.loads(path.read_text()), chirplike.load(path)
    assert stored.pop("format_version") == 3
    fit.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()).items() >= stored.items()
    np.testing.assert_array_equal(fit.samples, np.array(stored["samples"], float))
    variance = fit.covariance().loc["a[0]", "a[0]"]
    assert variance == pytest.approx(stored["components"][0]["a_se"] ** 2, rel=1e-3)
    assert fit.summary()


@pytest.mark.parametrize("path", TRACKS, ids=lambda path: path.name)
def test_a_saved_track_opens_whole(path, tmp_path):
    track = chirplike.load(path)
    track.save(tmp_path / "again.npz")
    with np.load(path) as stored, np.load(tmp_path / "again.npz") as again:
        header = json.loads(stored["track.json"])
        assert header.pop("format_version") == 2
        assert json.loads(again["track.json"]).items() >= header.items()
        for name in set(stored) - {"track.json"}:
            np.testing.assert_array_equal(again[name], stored[name])
    assert track.summary()


def test_the_shipped_config_opens():
    config = load_config([DATA / "config.yaml"], {})
    assert len(config["recordings"]) == 4 and config["simulation"]["chunk_size"] == 1000

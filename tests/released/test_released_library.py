"""Programs and saved fits from version 0.1.0 keep working. Add to these tests; never edit them."""

import inspect
import json
from pathlib import Path

import numpy as np
import pytest
from runs import write_signal

import chirplike

DATA = Path(__file__).parent / "data"
SAVED = sorted(DATA.glob("chirp*.json"))
COMPONENT_COLUMNS = [
    *("kind", "a", "b", "alpha", "beta", "a_se", "b_se", "alpha_se", "beta_se"),
    *("amplitude", "amplitude_se", "phase", "phase_se"),
    *("frequency_hz", "frequency_hz_se", "sweep_hz_per_s", "sweep_hz_per_s_se", "dof"),
]
NONE = inspect.Parameter.empty
# Each callable's positional parameters in order, then its keywords, with their defaults.
SIGNATURES = {
    "fit": (
        {"y": NONE, "model": "chirp-like", "method": "joint", "p": None, "q": None}
        | {"criterion": "bic", "constant": True, "sample_rate": None},
        {"rates": "auto", "max_components": 60},
    ),
    "read": (
        {"path": NONE},
        dict.fromkeys(["start", "length", "channel", "column", "variable"])
        | {"sample_rate": None, "resample": None, "auto_window": False},
    ),
    "load": ({"path": NONE}, {}),
    "rate_periodogram": ({"y": NONE}, {}),
    "Recording": (
        {"samples": NONE, "sample_rate": NONE, "name": "", "start": 0, "length": 0}
        | {"file_samples": 0, "file_rate": None, "automatic": False, "notes": (), "warnings": ()},
        {},
    ),
}


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_places_and_defaults(name):
    positional, keywords = SIGNATURES[name]
    found = inspect.signature(getattr(chirplike, name)).parameters
    assert list(found)[: len(positional)] == list(positional)
    assert {key: found[key].default for key in positional | keywords} == positional | keywords
    assert all(found[key].default is not NONE for key in found.keys() - positional.keys())


def test_the_public_names_remain():
    assert {*SIGNATURES, "Fit", "InputError", "ChirplikeWarning"} <= set(chirplike.__all__)
    assert issubclass(chirplike.InputError, ValueError)
    assert issubclass(chirplike.ChirplikeWarning, UserWarning)


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
def test_a_script_over_every_name(tmp_path):
    recording = chirplike.read(
        write_signal(tmp_path / "signal.txt"),
        start=4,
        length="10ms",
        channel=1,
        column=1,
        variable=None,
        sample_rate=8000,
        resample=8000,
        auto_window=True,
    )
    assert isinstance(recording, chirplike.Recording) and len(recording.samples) == 80
    assert (recording.name, recording.start, recording.length) == ("signal.txt", 4, 80)
    assert (recording.sample_rate, recording.file_rate, recording.file_samples) == (8000, 8000, 100)
    assert not recording.automatic and recording.notes and not recording.warnings

    fit = chirplike.fit(
        recording, "chirp-like", "joint", 1, 1, "ar-bic", True, 8000, rates="all", max_components=9
    )
    assert isinstance(fit, chirplike.Fit)
    assert (fit.model, fit.method, fit.criterion) == ("chirp-like", "joint", "ar-bic")
    assert (fit.p, fit.q, fit.n, fit.rates, fit.sample_rate) == (1, 1, 80, "all", 8000)
    assert fit.sse == pytest.approx(np.sum(fit.residuals**2)) and np.isfinite(fit.bic)
    assert fit.fitted + fit.residuals == pytest.approx(fit.samples)
    assert fit.predict(t=np.arange(1, 81)) == pytest.approx(fit.fitted)
    assert abs(fit.constant) < 5 * fit.constant_se and 0.8 < fit.explained_variance < 1
    window = {"name": "signal.txt", "start": 4, "length": 80, "file_samples": 100}
    assert fit.source.items() >= (window | {"file_rate": 8000, "automatic": False}).items()
    assert fit.notes == recording.notes and isinstance(fit.warnings, tuple)
    assert list(fit.components) == COMPONENT_COLUMNS
    assert list(fit.orders) == ["p", "q", "sse", "score"]
    intervals = ["component", "kind", "parameter", "estimate", "se", "lower", "upper"]
    assert list(fit.conf_int(level=0.9)) == intervals
    labels = ["a[0]", "b[0]", "a[1]", "b[1]", "constant", "alpha[0]", "beta[1]"]
    assert list(fit.covariance()) == list(fit.covariance(asymptotic=True).index) == labels
    assert list(fit.residual_tests()) == ["test", "statistic", "p_value", "lags", "conclusion"]
    assert "signal.txt" in fit.summary() and fit.plot().axes
    fit.save(path=tmp_path / "fit.json")
    assert chirplike.load(path=tmp_path / "fit.json").components.equals(fit.components)
    beta, power = chirplike.rate_periodogram(y=recording)
    assert len(beta) == len(power) == 80**2 - 1


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.stem)
def test_a_saved_fit_opens_whole(path, tmp_path):
    stored = json.loads(path.read_text())
    chirplike.load(path).save(tmp_path / "again.json")
    for fit in map(chirplike.load, (path, tmp_path / "again.json")):
        plain = ("model", "method", "criterion", "rates", "sample_rate", "n", "p", "q", "sse")
        for key in (*plain, "bic", "constant", "constant_se", "source"):
            assert getattr(fit, key) == stored[key]
        for key in ("notes", "warnings", "samples"):
            assert list(getattr(fit, key)) == stored[key]
        for key in ("components", "orders"):
            assert getattr(fit, key).to_dict("records") == stored[key]
        assert np.sum(fit.residuals**2) == pytest.approx(stored["sse"])
        variance = fit.covariance().loc["a[0]", "a[0]"]
        assert variance == pytest.approx(stored["components"][0]["a_se"] ** 2)
        assert np.isfinite(fit.conf_int()[["lower", "upper"]].values).all() and fit.summary()


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.stem)
def test_the_same_data_give_the_same_estimates(path):
    old = chirplike.load(path)
    new = chirplike.fit(old.samples, old.model, old.method)
    names = ["a", "b", "alpha", "beta"]
    assert new.components[names].values == pytest.approx(old.components[names].values, abs=1e-5)

"""Each warning has a code, which survives saving, and showing a result fits nothing."""

import pickle
import re

import numpy as np
import pytest
import soundfile
from signals import ROOT, noise

import chirplike
from chirplike.api.saved import migrations
from chirplike.core import objective
from chirplike.core.uncertainty import covariance
from chirplike.support.flags import CODES

pytestmark = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")

T = np.arange(1.0, 301)
HISS = 0.05 * noise(0, 300)
SWEEP = np.exp(-(((T - 150) / 60) ** 2)) * np.cos(T + 0.003 * T**2) + HISS
FITS = {
    "empty": (HISS, {"model": "auto"}),
    "order_limit": (np.cos(T) + np.cos(2 * T) + HISS, {"max_components": 1}),
    "unresolved": (T / 300 * np.cos(T) + HISS, {"p": 2, "q": 0}),
    "imitation": (np.cos(T + 0.001 * T**2) + HISS, {"criterion": "bic"}),
    "band_edge": (np.cos(T) + HISS, {"p": 1, "band": (1.005, 1.2)}),
    "outliers": (np.cos(T) + HISS + 30 * (T == 77), {"method": "joint"}),
    "ambiguous": (np.cos(T) + HISS, {"p": 1, "q": 0, "times": T + 1e-3 * HISS, "band": (0.1, 0.9)}),
}


@pytest.mark.parametrize("code", FITS)
def test_a_fit_has_the_code_of_each_warning(code, tmp_path):
    y, options = FITS[code]
    with pytest.warns(chirplike.ChirplikeWarning) as raised:
        fit = chirplike.fit(y, **options)
    assert code in fit.flags
    assert [(x.message.code, str(x.message)) for x in raised] == [
        *zip(fit.flags, fit.warnings, strict=True)
    ]
    fit.save(tmp_path / "fit.json")
    for copy in (chirplike.load(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fit))):
        assert (copy.flags, copy.warnings) == (fit.flags, fit.warnings)
    # The text is that of the last release, whose files have nothing else.
    header = {"format_version": 2, "warnings": fit.warnings}
    assert migrations.track_header(header)["flags"] == list(fit.flags)


def test_the_readers_flags_reach_fits_and_tracks(tmp_path):
    soundfile.write(
        path := tmp_path / "a.wav", np.clip(2 * np.sin(np.arange(4000) / 9), -1, 1), 8000
    )
    assert chirplike.read(path, sample_rate=4000).flags == ("rate", "clipped")
    assert chirplike.describe(path, "chirp-like", method="joint", length=200).flags[0] == "clipped"
    chirplike.track(path, "chirp", p=1).save(tmp_path / "track.npz")
    assert chirplike.load(tmp_path / "track.npz").flags == ("clipped",)


def test_a_users_own_warning_is_kept():
    recording = chirplike.Recording(np.cos(T) + HISS, None, warnings=("a loose cable",))
    fit = chirplike.fit(recording, p=1, q=0)
    assert (fit.warnings, fit.flags) == (("a loose cable",), ("other",))


def test_the_manual_lists_every_code():
    section = (ROOT / "docs/reference.md").read_text().split("## Flags")[1].split("\n## ")[0]
    assert re.findall(r"^\| `(\w+)` \|", section, re.MULTILINE) == list(CODES)


@pytest.mark.parametrize("model", ["chirp-like", "chirplet"])
@pytest.mark.parametrize("saved", [False, True])
def test_showing_a_result_fits_nothing(model, saved, tmp_path, monkeypatch):
    fit = chirplike.fit(SWEEP, model, max_components=4, sample_rate=100)
    fit.save(path := tmp_path / "fit.json")

    def refuse(*_, **__):
        pytest.fail("it was fitted again")

    monkeypatch.setattr(objective.LinearFit, "at", refuse)
    monkeypatch.setattr(covariance, "sandwich", refuse)
    monkeypatch.setattr("scipy.optimize.least_squares", refuse)
    fit = chirplike.load(path) if saved else fit
    assert fit.summary() and fit.plot().axes and len(fit.predict_interval(T)) == len(T)
    assert len(fit.covariance()) and len(fit.conf_int()) and fit.components.false_alarm.min() < 0.5


def test_a_false_alarm_stays_with_its_row_when_the_table_is_sorted():
    table = chirplike.fit(np.cos(T) + HISS, p=2, q=0).components
    table.sort_values("amplitude", inplace=True)
    weak, strong = table["false_alarm"]
    assert weak > 1e-3 > strong


def test_a_baseline_has_two_parameters():
    y = np.exp(-T / 90) * np.cos(T) + 2 * np.exp(-T / 40) + HISS
    fit = chirplike.fit(y, "damped")
    assert fit.p == 2 and fit.solution.parameters == 4 + 2 + 1
    assert fit.bic == pytest.approx(300 * np.log(fit.sse) + 2 * 6 * np.log(300))

"""What the user already knows: frequencies that are held, and a band to search."""

import numpy as np
import pytest
from signals import noise

import chirplike

SECONDS = np.arange(300) / 100
TWO_TONES = (
    2 * np.cos(2 * np.pi * 7 * SECONDS) + np.sin(2 * np.pi * 31 * SECONDS) + 0.2 * noise(0, 300)
)


def test_known_frequencies_give_linear_least_squares():
    phases = 2 * np.pi * np.outer([7.01, 31], SECONDS)
    design = np.vstack([np.cos(phases), np.sin(phases), np.ones(300)]).T
    a, b = np.linalg.lstsq(design, TWO_TONES)[0][:4].reshape(2, 2)
    fit = chirplike.fit(TWO_TONES, p=2, q=0, sample_rate=100, known=[7.01, f"{1 / 31}s"])
    table = fit.components
    assert table.frequency_hz.tolist() == pytest.approx([7.01, 31], rel=1e-12)
    assert table.frequency_hz_se.tolist() == [0, 0]
    assert table.amplitude.to_numpy() == pytest.approx(np.hypot(a, b))


@pytest.mark.parametrize("model", ["chirp-like", "damped", "auto"])
def test_others_are_sought_beside_a_known_one(model):
    table = chirplike.fit(TWO_TONES, model, sample_rate=100, known=31).components
    assert table.frequency_hz.tolist() == [pytest.approx(7, abs=0.02), pytest.approx(31, rel=1e-12)]


def test_a_known_period_needs_only_a_quarter_of_its_cycle():
    hours = np.linspace(0, 6, 60)
    y = 3 + 2 * np.cos(2 * np.pi * hours / 24 - 1) + 0.01 * noise(0, 60)
    fit = chirplike.fit(y, times=hours * 3600, known="24h")
    assert [fit.components.amplitude[0], fit.constant] == pytest.approx([2, 3], abs=0.06)
    assert not fit.warnings


@pytest.mark.parametrize("model", ["chirp-like", "chirp", "harmonic", "chirplet", "damped"])
def test_a_band_passes_over_a_stronger_tone_outside_it(model):
    # A scan meets each component twice, mirrored, and rounding decides which comes first.
    for seed in range(6):
        y = TWO_TONES + 0.1 * noise(seed, 300)
        y[100 : 100 + 20 * (seed % 2)] = np.nan
        fit = chirplike.fit(y, model, p=1, sample_rate=100, band=("50ms", 40))
        assert fit.components.frequency_hz.tolist() == pytest.approx([31], abs=0.3)


@pytest.mark.parametrize("sweep", [-5, -2, 2, 5])
def test_a_band_finds_a_sweep_that_stays_inside_it(sweep):
    y = np.cos(2 * np.pi * (30 + sweep * (SECONDS - 3) / 2) * SECONDS) + 0.2 * noise(0, 300)
    fit = chirplike.fit(y, "chirp", sample_rate=100, band=(20, 40))
    assert fit.components.sweep_hz_per_s.tolist() == pytest.approx([sweep], abs=0.05)


@pytest.mark.filterwarnings("ignore:Unresolved")
def test_a_tone_just_outside_the_band_gets_a_warning():
    with pytest.warns(chirplike.ChirplikeWarning, match="edge of the band"):
        chirplike.fit(TWO_TONES, p=1, sample_rate=100, band=(7.1, 20))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"known": 60}, "Nyquist frequency of 50 Hz"),
        ({"known": [7, 7]}, "twice"),
        ({"known": "7 furlongs"}, "known"),
        ({"known": [7, 31], "p": 1}, "counts the 2 known"),
        ({"known": 7, "model": "chirplet"}, "no steady frequency"),
        ({"known": 7, "method": "sequential"}, "searches every frequency"),
        ({"band": (5, 5)}, "both ends"),
        ({"band": (1, 1e9), "times": SECONDS**1.5, "sample_rate": None}, "the limit is"),
    ],
)
def test_what_cannot_be_searched_says_why(options, message):
    with pytest.raises(chirplike.InputError, match=message):
        chirplike.fit(TWO_TONES, **{"sample_rate": 100} | options)

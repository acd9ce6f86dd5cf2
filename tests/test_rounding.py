"""Rounding noise is no signal, whatever is asked of it."""

import numpy as np
import pytest
import soundfile

import chirplike

pytestmark = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")

RATE = 16_000
TONE = np.sin(2 * np.pi * 200 * np.arange(8000) / RATE)


def flickering(level):
    """Between two neighbouring numbers, at a pitch."""
    return np.where(TONE > 0, np.nextafter(level, level + level), level).astype(float)


CONSTANTS = {
    "exact": np.full(len(TONE), 0.3),
    "double": flickering(np.float64(0.3)),
    "large": flickering(np.float64(-1e6 - 0.1)),
    "single": flickering(np.float32(0.3)),
}


@pytest.mark.parametrize("name", CONSTANTS)
def test_a_constant_has_no_voice_call_or_component(name, tmp_path):
    y = CONSTANTS[name]
    soundfile.write(path := tmp_path / "a.wav", y, RATE, "DOUBLE")
    voices = [chirplike.track(y, sample_rate=rate) for rate in (RATE, 44_100)]
    for track in (*voices, chirplike.track(path, resample=11_025)):
        assert not track.frames.voiced.any() and not track.frames.voicing.any()
        assert "silent" in track.warnings[-1]
    assert chirplike.track(y, "chirplet", RATE).sounds.empty
    assert chirplike.track(y[:600], "chirp", RATE, p=1).components.empty
    with pytest.raises(chirplike.InputError, match="silent"):
        chirplike.describe(path)
    with pytest.raises(chirplike.InputError, match="constant"):
        chirplike.fit(y[:300])


def test_a_ramp_in_single_precision_has_no_pitch():
    ramp = (0.3 + 1e-5 * np.arange(3000)).astype(np.float32)
    fit = chirplike.describe(ramp, sample_rate=RATE)
    assert (fit.p, fit.q, fit.trend) == (0, 0, 1)


@pytest.mark.parametrize(
    "y", [0.3 + 1e-12 * TONE, np.rint(1e7 + 2 * TONE)], ids=["faint double", "counts"]
)
def test_a_small_signal_on_a_large_offset_is_still_found(y):
    fit = chirplike.fit(y[:400], p=1, q=0, sample_rate=RATE)
    assert fit.components.frequency_hz[0] == pytest.approx(200, abs=1)

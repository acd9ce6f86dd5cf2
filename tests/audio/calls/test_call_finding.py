"""Every sound is found once, whole, and with the right verdict."""

import numpy as np
import pytest
from calls import RATE, call, found, noise, rasp, scene, tracked, train, whistle

import chirplike
from chirplike.audio.events import rhythm, search
from chirplike.audio.events.sound import Sound

SWEEP, TRUTH = call()
pytestmark = pytest.mark.filterwarnings("ignore:.*have doubts")


def line(seconds, start, end=None):
    return np.linspace(start, end or start, round(seconds * RATE))


@pytest.mark.parametrize(("delay_s", "gain"), [(0.012, 0.3), (0.05, 0.1)])
def test_an_echo_is_a_sound_but_no_call(delay_s, gain):
    track = tracked(scene((SWEEP, 0.02), (SWEEP, 0.02 + delay_s, gain)))
    assert len(track.calls) == 1 and list(track.sounds.verdict) == ["call", "echo"]
    assert track.sounds.start_s[1] == pytest.approx(0.02 + delay_s + TRUTH["start_s"], abs=5e-4)
    assert "Other sounds: 1 (echo 1)" in track.summary()


def test_an_echo_off_the_ground_may_be_the_louder():
    short = call(0.0015, 90e3, 30e3)[0]
    pairs = [((short, 0.02 + 0.05 * i), (short, 0.024 + 0.05 * i, 1.5)) for i in range(8)]
    track = tracked(scene(*(sound for pair in pairs for sound in pair), seconds=0.45))
    assert list(track.sounds.verdict) == ["call", "echo"] * 8


def test_a_soft_call_on_the_beat_is_no_echo():
    gains = [1] * 5 + [0.2] + [1] * 5
    calls = found(scene(*((SWEEP, 0.02 + 0.04 * i, x) for i, x in enumerate(gains)), seconds=0.5))
    assert list(calls.amplitude) == pytest.approx(gains, rel=0.05)
    assert np.isnan(calls.interval_s[0])
    assert list(calls.interval_s[1:]) == pytest.approx([0.04] * 10, abs=1e-4)


def test_a_faint_call_counts_if_it_is_too_late_or_too_different_to_be_an_echo():
    other = call(0.006, 120e3, 100e3)[0]
    calls = found(scene((SWEEP, 0.02), (other, 0.04, 0.1), (SWEEP, 0.25, 0.1), seconds=0.3))
    assert list(calls.amplitude) == pytest.approx([1, 0.1, 0.1], rel=0.05)


def test_a_harmonic_and_a_whine_are_no_sounds_and_a_click_and_a_hiss_are_no_calls():
    burst = noise(4000, 0, seed=5) * np.hanning(4000)
    harmonic = call(0.006, 140e3, 60e3)[0]
    signal = scene((SWEEP, 0.02), (harmonic, 0.02, 0.6), (np.ones(1), 0.05, 30), (burst, 0.07))
    track = tracked(signal + 2 * np.sin(2.8 * np.arange(len(signal))))
    assert list(track.sounds.verdict) == ["call", "click", "noise"]
    assert track.calls.end_hz[0] == pytest.approx(TRUTH["end_hz"], rel=0.01)


def test_bursts_of_noise_in_a_narrow_band_are_not_tonal():
    bursts = [(rasp(0.008, 8e3, 11e3, seed), 0.02 + 0.03 * seed) for seed in range(6)]
    assert list(found(scene(*bursts, seconds=0.22)).tonal) == [False] * 6


def test_rustling_below_the_whistles_is_noise():
    whistles = [(whistle(line(0.03, 60e3, 75e3)), 0.02 + 0.15 * i) for i in range(4)]
    rustles = [(rasp(0.02, 10e3, 30e3, i), 0.09 + 0.15 * i, 0.5) for i in range(4)]
    sounds = tracked(scene(*whistles, *rustles, seconds=0.65)).sounds
    assert list(sounds.verdict) == ["call", "noise"] * 4


@pytest.mark.parametrize(
    ("gains", "distant"), [([1] * 14 + [0.03] * 12, 12), (np.geomspace(1, 0.03, 26), 0)]
)
def test_a_far_softer_bout_is_a_distant_animals_unless_the_caller_fades_to_it(gains, distant):
    starts = 0.02 + 0.03 * np.arange(26) + 0.3 * (np.arange(26) >= 14)
    track = tracked(scene(*zip([SWEEP] * 26, starts, gains, strict=True), seconds=1.15))
    assert list(track.sounds.verdict) == ["call"] * (26 - distant) + ["distant"] * distant
    assert ("distant animal" in track.summary()) == bool(distant)


def test_a_noise_that_spills_into_the_band_does_not_join_the_calls():
    hiss = np.cumsum(noise(round(0.2 * RATE), 0, seed=2)) * 0.03
    hiss -= np.convolve(hiss, np.ones(101) / 101, "same")
    whistles = [(whistle(line(0.04, 60e3, 75e3)), start, 0.5) for start in (0.08, 0.16, 0.24)]
    signal = scene((hiss * np.hanning(len(hiss)) ** 0.2 * 10, 0.1), *whistles, seconds=0.6)
    calls = found(signal, f0_range=(40e3, 120e3))
    assert list(calls.centre_s) == pytest.approx([0.1, 0.18, 0.26], abs=0.003)


def test_the_calls_of_a_buzz_stay_apart():
    short = call(0.0004, 60e3, 30e3)[0]
    assert len(found(scene(*((short, 0.02 + 0.003 * i) for i in range(20))))) == 20


@pytest.mark.filterwarnings("ignore:the signal is silent")
@pytest.mark.parametrize("kind", ["white", "brown", "hum", "louder", "silence"])
def test_a_background_has_no_calls_but_the_tables_have_their_columns(kind):
    hiss, t = noise(RATE, 0), np.arange(RATE) / 44_100
    signal = {
        "white": hiss,
        "brown": np.cumsum(hiss),
        "hum": 0.01 * hiss + sum(np.sin(2 * np.pi * 50 * k * t + k) / k for k in range(1, 40)),
        "louder": hiss * np.where(t > t[-1] / 2, 10, 1),
        "silence": 0 * hiss,
    }[kind]
    track = tracked(signal, 44_100)
    assert track.calls.empty and {"start_s", "peak_hz_se", "doubts"} <= set(track.calls)
    assert "verdict" in track.sounds and "none stands out" in track.summary()
    assert not track.fitted.any()


def test_calls_without_any_noise_are_found():
    steady = call(0.02, 60e3, 60e3, "flat")[0]
    signal = scene(*((steady, 0.02 + 0.1 * i) for i in range(5)), seconds=0.5, snr_db=np.inf)
    assert list(found(signal).peak_hz) == pytest.approx([60e3] * 5, abs=5)


@pytest.mark.parametrize("steps", [(60e3, 85e3, 60e3), (70e3, 45e3), (40e3, 80e3, 75e3)])
def test_a_call_stays_whole_across_its_steps(steps):
    contour = np.concatenate([line(0.02, hertz) for hertz in steps])
    (row,) = found(scene((whistle(contour), 0.05), seconds=0.3)).itertuples()
    assert row.tonal and row.duration_s == pytest.approx(0.98 * len(contour) / RATE, rel=0.01)
    assert (row.start_hz, row.end_hz) == pytest.approx((steps[0], steps[-1]), rel=0.002)
    assert (row.low_hz, row.high_hz) == pytest.approx((min(steps), max(steps)), rel=0.03)


@pytest.mark.parametrize(("depth_db", "width"), [(15, 0.3), (30, 0.15), (30, 0.3)])
def test_a_call_stays_whole_across_a_soft_part(depth_db, width):
    contour = line(0.06, 55e3, 75e3)
    dip = np.exp(-((np.linspace(-1, 1, len(contour)) / width) ** 4))
    (row,) = found(
        scene((whistle(contour, 10 ** (-depth_db * dip / 20)), 0.05), seconds=0.3)
    ).itertuples()
    assert row.tonal and (row.start_hz, row.end_hz) == pytest.approx((55.2e3, 74.8e3), abs=100)


@pytest.mark.parametrize("gain", [0.3, 3])
def test_a_call_stays_whole_across_a_steady_tone(gain):
    signal = scene((whistle(line(0.06, 50e3, 80e3)), 0.05), seconds=0.3)
    (row,) = found(
        signal + gain * np.sin(2 * np.pi * 64e3 / RATE * np.arange(len(signal)))
    ).itertuples()
    assert row.tonal and (row.start_hz, row.end_hz) == pytest.approx((50.3e3, 79.7e3), abs=300)


def test_hold_joins_the_parts_of_a_call_and_its_default_follows_their_length():
    def broken(seconds, gap_s, **options):
        parts = whistle(line(seconds, 60e3, 65e3)), whistle(line(seconds, 66e3, 70e3))
        return found(
            scene((parts[0], 0.05), (parts[1], 0.05 + seconds + gap_s), seconds=0.6), **options
        )

    assert [len(broken(0.03, 0.005, hold=hold)) for hold in (None, "2ms", "8ms")] == [2, 2, 1]
    assert [len(broken(0.12, 0.003, hold=hold)) for hold in (None, 0)] == [1, 2]
    (row,) = broken(0.03, 0.005, hold="8ms").itertuples()
    assert (row.duration_s, row.end_hz) == pytest.approx((0.0644, 69.96e3), rel=0.002)


def test_a_series_keeps_to_one_harmonic_and_names_it():
    loudness = [(0.3, 1, 0.6), (0.3, 0.6, 1), (0.3, 1, 0.4), (1, 0.9, 0.3)]
    sounds = [whistle(line(0.008, 42e3, 36e3), harmonics=sizes) for sizes in loudness]
    track = tracked(scene(*((x, 0.02 + 0.07 * i) for i, x in enumerate(sounds)), seconds=0.3))
    assert list(track.calls.harmonic) == [2] * 4 and list(track.calls.doubts) == [""] * 4
    assert list(track.calls.fundamental_hz) == pytest.approx([39e3] * 4, rel=0.002)
    assert list(track.calls.amplitude) == pytest.approx([1, 0.6, 1, 0.9], rel=0.03)
    assert "2 of 39 kHz" in track.summary()


def test_a_stack_whose_fundamental_lies_below_the_band_is_numbered():
    sizes = np.exp(-(((np.arange(1, 11) - 5.4) / 3) ** 2))
    sound = whistle(line(0.012, 5.4e3, 5e3), harmonics=sizes)
    calls = found(scene(*((sound, 0.02 + 0.03 * i) for i in range(4)), seconds=0.15))
    assert list(calls.harmonic) == [5] * 4
    assert list(calls.fundamental_hz) == pytest.approx([5.2e3] * 4, rel=0.002)


@pytest.mark.parametrize(
    ("seconds", "delay_s", "gain"), [(0.006, 0.005, 0.5), (0.02, 0, 0.3), (0.01, 0.016, 2)]
)
def test_two_animals_in_different_bands_are_both_found(seconds, delay_s, gain):
    low, high = whistle(line(0.02, 25e3, 20e3)), whistle(line(seconds, 54e3, 62e3))
    calls = found(scene((low, 0.03), (high, 0.03 + delay_s, gain))).sort_values("peak_hz")
    assert list(calls.centre_hz) == pytest.approx([22.5e3, 58e3], rel=0.002)
    assert list(calls.harmonic) == [1, 1] and list(calls.doubts) == ["", ""]


def test_two_calls_at_once_in_neighbouring_bands_are_flagged():
    def doubts(low, high):
        sounds = (whistle(line(0.02, *low)), 0.03), (whistle(line(0.008, *high)), 0.035, 0.5)
        return list(found(scene(*sounds)).doubts)

    assert doubts((100e3, 99e3), (117e3, 119e3)) == ["overlap", "overlap"]
    assert doubts((45e3, 44e3), (54e3, 56e3)) == ["echo"]  # too close to be told apart


def test_sounds_across_two_chunks_are_found_once_and_rebuilt(monkeypatch):
    monkeypatch.setattr(search, "_CHUNK", 2**16)
    monkeypatch.setattr(search, "_MARGIN", 2**12)
    long = whistle(line(0.06, 80e3, 90e3))
    starts = np.array([0.01, 2**16 / RATE - 0.003, 2**17 / RATE - 0.03])
    sounds = list(zip((SWEEP, SWEEP, long), starts, strict=True))
    signal = scene(*sounds, seconds=3 * 2**16 / RATE)
    track = tracked(signal)
    assert list(track.calls.start_s) == pytest.approx(starts + 0.0006, abs=5e-5)
    assert list(track.calls.call) == list(track.frames.call.unique()) == [0, 1, 2]
    assert np.std(track.residuals) < 1.02 * scene().std()


def test_f0_range_sets_the_band_and_a_loud_sound_outside_it_is_named():
    hoot = np.sin(2 * np.pi * 300 * np.arange(13_230) / 44_100) * np.hanning(13_230)
    signal = noise(44_100, 30) + np.pad(hoot, (10_000, 20_870))
    with pytest.warns(chirplike.ChirplikeWarning, match="outside the band"):
        track = tracked(signal, 44_100, f0_range=(1000, 8000))
    assert track.calls.empty and list(track.sounds.verdict) == ["outside"]
    assert list(found(signal, 44_100, f0_range=(200, 2000)).peak_hz) == pytest.approx([300], abs=1)


@pytest.mark.parametrize("seed", range(2))
def test_cutting_the_start_changes_no_row(seed):
    signal, _ = train(12, 10, seed)
    whole, cut = (
        found(signal),
        found(signal, start=int(np.random.default_rng(seed).integers(1, 256))),
    )
    for name in ("start_s", "duration_s", "end_hz", "peak_hz"):
        assert ((whole[name] - cut[name]).abs() < 1.96 * whole[f"{name}_se"]).all()


def test_two_calls_that_overlap_have_no_others_to_be_judged_by():
    first = Sound(0, 900, 0.1, 0.2, 0.15, 100, 100, 100, np.ones(129))
    both = [first, first.moved(800)]
    assert rhythm.without_odd_breaks(both, RATE, may_join=True)[0] == first

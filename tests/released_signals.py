"""The signals behind the data of tests/released. They must stay as they are."""

import numpy as np
import soundfile

RATE = 8000
CALL_RATE = 192_000


def _noise(count, level):
    return level * np.random.default_rng(2).standard_normal(count)


def voice(count=400):
    t = np.arange(count) / RATE
    phase = 2 * np.pi * (200 * t + 50 * t**2)
    return sum(0.3 / k * np.cos(k * phase + k) for k in range(1, 5)) + _noise(count, 0.003)


def sweep():
    t = (np.arange(200) - 100) / RATE
    call = np.exp(-0.5 * (t / 0.003) ** 2) * np.cos(2 * np.pi * (1500 * t - 40_000 * t**2))
    return call + _noise(200, 0.01)


def ring():
    t = np.arange(200) / RATE
    return 1 + 20 * t + 2 * np.exp(-90 * t) * np.cos(2 * np.pi * 700 * t) + _noise(200, 0.01)


def calls():
    sound, t = _noise(12_000, 0.001), np.arange(1000) / CALL_RATE
    for start in (2000, 8000):
        sound[start : start + 1000] += (
            0.5 * np.hanning(1000) * np.cos(2 * np.pi * (60_000 * t - 2e6 * t**2))
        )
    return sound


def write_all(folder):
    soundfile.write(folder / "voice.wav", voice(2400), RATE)
    soundfile.write(folder / "calls.wav", calls(), CALL_RATE)
    for name, values in (("sweep", sweep()), ("ring", ring())):
        np.savetxt(folder / f"{name}.txt", values, header=f"sample_rate: {RATE}")
    days = np.arange(120)
    level = 3 * np.cos(2 * np.pi * days / 14.77) + _noise(120, 0.2)
    table = np.column_stack([days, level])
    np.savetxt(folder / "slow.csv", table, "%.6g", ",", header="day,level", comments="")


# What is run on those files. Each writes into `results`.
COMMANDS = [
    "fit voice.wav --model harmonic --f0-range 100 400 --length 50ms --out results/fit",
    "fit sweep.txt --model chirplet -p 1 --out results/fit",
    "fit ring.txt --model damped --trend 1 --out results/fit",
    "fit slow.csv --model auto --trend auto --out results/fit",
    "track voice.wav --f0-range 100 400 --hop 20ms --length 40ms -p 4 --channel 1"
    " --sample-rate 8000 --resample 8000 --out results/voice",
    "track calls.wav --model chirplet --out results/calls",
    "track ring.txt --model chirp-like --length 100 -p 1 -q 0 --column 1 --out results/frames",
    "run voice.wav describe track --full-log --length 50ms",
]

"""Real speech with a laryngograph's pitch, strung together and played at a random speed."""

from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import signal

from benchmarks.references import Sentence, read_sentence
from chirplike.audio.pitch.evidence import RATE
from training.sounds import Sound, gain, spread, unit


class Speaker:
    def __init__(self, files: list[Path]) -> None:
        self.sentences: list[Sentence] = [each for file in files if (each := read_sentence(file))]

    def speech(self, rng: Generator, count: int) -> Sound:
        # Up to an octave faster, which gives a man a woman's pitch.
        speed = spread(rng, 0.85, rng.choice([1.2, 2.1]))
        samples, f0 = [], []
        while sum(map(len, samples)) < count + RATE:
            own, rate, reference, _ = self.sentences[rng.integers(len(self.sentences))]
            own = signal.resample_poly(own, 50, down := round(50 * speed * rate / RATE))
            times = np.arange(len(own)) * down / 50 / rate
            frames = np.rint(np.interp(times, reference.times, range(len(reference.f0))))
            samples.append(unit(own) * gain(rng.normal(0, 2)))
            f0.append(speed * reference.f0[frames.astype(int)])
        first = rng.integers(RATE)
        return Sound(*(np.concatenate(parts)[first : first + count] for parts in (samples, f0)))

"""Take a recorder's steady tones out from under a call."""

from copy import copy
from dataclasses import replace

import numpy as np
from scipy import fft, ndimage

from chirplike.audio.events.background import LINE_BINS, without_lines
from chirplike.audio.events.scene import Scene
from chirplike.audio.events.sound import Sound

_LINE = 30.0  # over the background around it; a weaker tone counts as noise
_MOST = 3
_STEADY = 0.1  # of a tone's power may be left, or it wanders too much to be taken out


def without_interference(scene: Scene, sound: Sound, around: range) -> tuple[Scene, Sound]:
    """The scene without them `around` the sound, and the sound with the background that is left."""
    background, window = sound.background, 2 * len(sound.background)
    usual = without_lines(background)
    is_line = (background > _LINE * usual) & (background == ndimage.maximum_filter1d(background, 5))
    lines = np.flatnonzero(is_line[3:]) + 3  # lower down, rumble looks the same
    lines = lines[(lines > sound.low * window / 2) & (lines < 2 * sound.high * window)]
    if not len(lines) or len(around) < 2 * sound.length:
        return scene, sound
    scene, background = copy(scene), background.copy()
    scene.samples = scene.samples.copy()
    t = np.arange(
        max(around.start - 4 * window, 0), min(around.stop + 4 * window, len(scene.samples))
    )
    taper, is_quiet = np.hanning(len(t)), (t < sound.first - window) | (t > sound.stop + window)
    for line in lines[np.argsort(-background[lines])][:_MOST]:
        frequency = _peak(scene.samples[t] * taper, (line - 1) / window, (line + 1) / window)
        waves = np.column_stack(
            [np.cos(2 * np.pi * frequency * t), np.sin(2 * np.pi * frequency * t)]
        )
        size = np.linalg.lstsq(waves[is_quiet], scene.samples[t][is_quiet])[0]
        rest = scene.samples[t] - waves @ size
        blocks = (rest * is_quiet * (waves @ [1, -1j]))[: len(t) // window * window]
        left = 2 * np.mean(np.abs(blocks.reshape(-1, window).mean(axis=1)) ** 2) / is_quiet.mean()
        if left < _STEADY * (size @ size) / 2:
            scene.samples[t], near = (
                rest,
                slice(max(line - LINE_BINS // 2, 0), line + LINE_BINS // 2),
            )
            background[near] = np.maximum(usual[near], background[near] * left / (size @ size))
    return scene, replace(sound, background=background)


def _peak(samples: np.ndarray, low: float, high: float) -> float:
    size = fft.next_fast_len(8 * len(samples), real=True)
    first = int(low * size)
    levels = np.log(np.abs(fft.rfft(samples, size)[first : int(high * size)]) + 1e-300)
    top = 1 + int(levels[1:-1].argmax())
    left, centre, right = levels[top - 1 : top + 2]
    return (first + top + (right - left) / (2 * (2 * centre - left - right) + 1e-30)) / size

"""Where a sweep starts and stops."""

from dataclasses import replace

import numpy as np

from chirplike.core.limits import ONE_PARAMETER
from chirplike.models.ridges.follower import TO_GO_ON
from chirplike.models.sweeps.blocks import Blocks
from chirplike.models.sweeps.found import Found
from chirplike.models.sweeps.seeds import DEPTH
from chirplike.models.sweeps.wave import cycle_of

_LEAST_SAMPLES = 32
_PAUSE = 16  # a silence of this part of a sweep is longer than any notch of a channel


def with_edges(found: Found, own: Blocks) -> Found:
    """Each is where the wave, carried on past it, stops lowering the sum of squares."""
    n, span = len(own.values), found.span
    # An exact law at one level can be carried far, through noise that hides its ridge.
    reach = max(found.window, len(span) // (16 if found.shape.wander or found.shape.gain else 3))
    blocks = replace(own, span=range(max(span.start - reach, 0), min(span.stop + reach, n)))
    size, height = found.size(blocks.t), np.linalg.norm(found.amplitudes) or 1.0
    cycle = cycle_of(found.amplitudes, found.phase(blocks.t), blocks.parts)
    loud = np.cumsum(size**2) if found.shape.gain else np.arange(len(size))
    middle, edges = int(loud.searchsorted(loud[-1] / 2)), []
    for way, noise in zip((-1, 1), found.noise[::2], strict=True):
        # What fades ends where it sinks into the noise, or out of a ridge's depth.
        faintest = max(
            (4 * TO_GO_ON * noise / reach / blocks.parts) ** 0.5 / height, DEPTH**0.5 * size.max()
        )
        wave = (np.maximum(size, faintest := min(faintest, size.max())) * cycle)[middle::way]
        gains = np.cumsum(
            wave.conj() * (2 * blocks.y[middle::way] - blocks.w[middle::way] * wave)
        ).real
        # After a silence it is another sweep, however well it carries on.
        silent, pause = np.cumsum(size[middle::way] < faintest), len(span) // _PAUSE + 1
        if (pauses := np.flatnonzero(silent[pause:] - silent[:-pause] == pause)).size:
            gains[pauses[0] + pause :] = -np.inf
        gains = (gains - gains.max()) / noise
        best = max(int(gains.argmax()), min(_LEAST_SAMPLES // 2, len(gains) - 1))
        odds, t = np.exp(gains / 2), blocks.t[middle::way]
        error = np.sqrt(np.average((t - t[best]) ** 2, weights=odds) + 1 / 12)
        # Within a cycle of the window's end, real noise of every frequency has a say.
        turned = abs(np.diff(found.phase(t[[best, -1]]))[0]) / (2 * np.pi)
        is_cut = t[-1] in (1, n) and (-gains[-1] < ONE_PARAMETER or turned < 2 - blocks.parts)
        edges.append(None if is_cut else (float(t[best] - found.origin), float(error)))
    shape = replace(found.shape, start=edges[0], end=edges[1])
    first, last = np.clip(np.add(shape.edges, found.origin), 1, n).astype(int).tolist()
    return replace(found, shape=shape, span=range(first - 1, last))


def extended(found: Found, own: Blocks) -> range:
    """For as long as something sounds along its law, where the follower had lost it."""
    span, window, n = found.span, found.window, len(own.values)
    if len(span) == n or len(found.amplitudes) > 1:
        return span
    wide = range(max(span.start - len(span), 0), min(span.stop + len(span), n))
    blocks = replace(own, span=wide, window=2 * window)
    phase = found.guide(blocks.t)
    frequency = np.gradient(blocks.mean(phase), blocks.times)
    power = np.abs(blocks.shifted(phase)[:, 0]) ** 2
    floor = own.floor(own.rest(found.wave()), frequency)
    noise = 2 * floor / (np.sqrt(np.pi) * blocks.smoothing * blocks.size * blocks.parts)
    inside = (blocks.times > span.start) & (blocks.times <= span.stop)
    is_heard = (power > TO_GO_ON * noise) & (power > DEPTH * power[inside].max())
    is_heard &= (blocks.parts > 1) | ((frequency > 0) & (frequency < np.pi))
    heard = blocks.times[inside | is_heard]
    runs = np.split(heard, np.flatnonzero(np.diff(heard) > 2 * blocks.size + window / 2) + 1)
    run = next(run for run in runs if run[-1] >= blocks.times[inside][0])
    first = int(run[0]) if run[0] < span.start - window else span.start
    return range(first, int(run[-1]) if run[-1] > span.stop + window else span.stop)

"""Train the pitch tracker's networks: python -m training.train. It needs PyTorch.

They learn from synthetic scenes alone. `audio/pitch/network.py` runs them in NumPy.
"""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits as surprise

from chirplike.audio.pitch import network
from chirplike.audio.pitch.evidence import (
    PER_OCTAVE,
    PITCHES,
    RATE,
    STEP,
    STRIDE,
    evidence_of,
    harmonic_rows,
)
from training.scenes import scene
from training.sounds import unit, voice


class Lesson(NamedTuple):
    seeds: range  # of its scenes
    steps: int
    batch: int  # scenes in a step
    crop: int  # frames of each
    pace: float  # the highest learning rate


PITCHES_LESSON = Lesson(range(8000), 16_000, 12, 36, 5e-3)
FRAMES_LESSON = Lesson(range(8000, 24_000), 16_000, 24, 160, 5e-3)
PROBE = Path(__file__).parents[1] / "tests/audio/pitch/trained.npz"
_BLUR = 0.6  # of the right pitch, in steps of the grid, so that a peak's shape places it finely


class Layers(nn.Module):
    """Takes and gives (batch, rows, frames, channels)."""

    def __init__(self, sizes: tuple[int, int, int], taps: int, gaps: tuple[int, ...]) -> None:
        super().__init__()
        self.first, self.last = nn.Linear(*sizes[:2]), nn.Linear(*sizes[1:])
        self.layers = nn.ModuleList(
            nn.Conv2d(sizes[1], sizes[1], (taps, 3), padding=(taps // 2, gap), dilation=(1, gap))
            for gap in gaps
        )

    def forward(self, values: Tensor) -> Tensor:
        hidden = self.first(values).movedim(-1, 1)
        for layer in self.layers:
            hidden = hidden + layer(hidden.relu())
        return self.last(hidden.movedim(1, -1).relu())


class Pitches(Layers):
    def __init__(self, combs: int) -> None:
        super().__init__((32, 8, 1), 3, network.PITCH_GAPS)
        self.wide = nn.Linear(len(harmonic_rows()) + combs, 32)
        self.register = nn.Linear(len(network.registers()), 32, bias=False)

    def logits(self, spectra: Tensor, combs: Tensor) -> Tensor:
        cells = torch.cat([spectra[:, torch.from_numpy(harmonic_rows())], combs], dim=1)
        registers = self.register(torch.from_numpy(network.registers()).T)[:, None]
        return self((self.wide(cells.movedim(1, -1)) + registers).relu())[..., 0]

    def loss(self, spectra: Tensor, combs: Tensor, f0: Tensor) -> Tensor:
        logits, voiced = self.logits(spectra, combs), (f0 > 0).float()
        place = PER_OCTAVE * (f0.clamp(min=PITCHES[0]) / PITCHES[0]).log2()
        distance = (torch.arange(len(PITCHES))[:, None] - place[:, None]) / _BLUR
        right = (-(distance**2 / 2).clamp(max=30)).softmax(dim=1)
        of_pitch = -((right * logits.log_softmax(dim=1)).sum(dim=1) * voiced).mean()
        return torch.stack([of_pitch, surprise(logits.logsumexp(dim=1), voiced) / 2])


class Frames(Layers):
    def __init__(self, findings: int) -> None:
        super().__init__((findings, 48, 3), 1, network.FRAME_GAPS)

    def logits(self, findings: Tensor) -> Tensor:
        return self(findings.mT[:, None])[:, 0].mT

    def loss(self, findings: Tensor, verdicts: Tensor) -> Tensor:
        losses = surprise(self.logits(findings), verdicts, reduction="none")
        # Echoes and alternation only count where there is a voice.
        others = (losses[:, 1:] * verdicts[:, :1]).mean(dim=(0, 2))
        return torch.stack([losses[:, 0].mean(), others[0] / 4, others[1]])


def stacked(example: Callable[[int], Iterable[np.ndarray]], seeds: range) -> list[Tensor]:
    """Half precision keeps them in memory."""
    columns: list[Tensor] = []
    for index, seed in enumerate(seeds):
        row = [torch.tensor(each) for each in example(seed)]
        columns = columns or [torch.empty((len(seeds), *x.shape), dtype=torch.half) for x in row]
        for column, value in zip(columns, row, strict=True):
            column[index] = value
    return columns


def train(model: Pitches | Frames, data: list[Tensor], lesson: Lesson) -> None:
    _, steps, batch, crop, pace = lesson
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.02)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, pace, steps, pct_start=0.05)
    losses, spare = [], data[0].shape[-1] - crop
    for step in range(1, steps + 1):
        rows = torch.randint(len(data[0]), (batch,))
        # The ends of a scene, which are like those of a file, must come up often enough.
        first = int(torch.randint(-crop // 4, spare + crop // 4, ()).clamp(0, spare))
        loss = model.loss(*(column[..., first : first + crop][rows].float() for column in data))
        optimiser.zero_grad()
        loss.sum().backward()
        nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        losses.append(loss.detach())
        if step % 500 == 0:
            print(step, torch.stack(losses[-500:]).mean(dim=0).numpy().round(4), flush=True)


def weights_of(name: str, model: nn.Module) -> dict[str, np.ndarray]:
    return {f"{name}.{key}": value.numpy() for key, value in model.state_dict().items()}


def trained_pitches() -> Pitches:
    def example(seed: int) -> Iterable[np.ndarray]:
        evidence, f0, _ = scene(seed)
        return evidence.spectra, evidence.combs, f0[::STRIDE]

    data = stacked(example, PITCHES_LESSON.seeds)
    torch.manual_seed(0)
    model = Pitches(data[1].shape[1])
    train(model, data, PITCHES_LESSON)
    return model


def trained_frames(first: network.Network) -> Frames:
    def example(seed: int) -> Iterable[np.ndarray]:
        evidence, _, verdicts = scene(seed)
        return first.findings(evidence)[1], verdicts

    data = stacked(example, FRAMES_LESSON.seeds)
    torch.manual_seed(0)
    model = Frames(data[0].shape[1])
    train(model, data, FRAMES_LESSON)
    return model


@torch.no_grad()
def save_probe(pitches: Pitches, frames: Frames, first: network.Network) -> None:
    """What PyTorch makes of one short voice, which a test holds NumPy's networks against."""
    rng = np.random.default_rng(0)
    samples = unit(voice(rng, 2 * RATE).samples) + rng.normal(0, 0.1, 2 * RATE)
    loudest = np.convolve(samples**2, np.ones(20 * STEP), "valid")[: -19 * STEP].argmax()
    seen = evidence_of(samples[loudest:][: 39 * STEP], 1.0)
    spectra, combs, findings = (torch.tensor(x)[None] for x in (*seen[:2], first.findings(seen)[1]))
    chances, verdicts = pitches.logits(spectra, combs).softmax(1), frames.logits(findings).sigmoid()
    np.savez_compressed(PROBE, **seen._asdict(), pitches=chances[0], verdicts=verdicts[0])


def main() -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    pitches = trained_pitches()
    first = network.Network(weights_of("pitches", pitches))
    frames = trained_frames(first)
    np.savez(network.WEIGHTS, **first.weights, **weights_of("frames", frames))
    save_probe(pitches, frames, first)


if __name__ == "__main__":
    main()

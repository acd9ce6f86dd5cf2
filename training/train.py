"""Train the pitch tracker's networks: python -m training.train WAV... It needs PyTorch.

They learn from synthetic scenes. The files, of one speaker with a laryngograph's reference, then
adjust where voicing begins and ends. `voice/network.py` runs the networks in NumPy.
"""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits as surprise

from chirplike.audio.pitch import network
from chirplike.audio.pitch.evidence import PER_OCTAVE, PITCHES, STRIDE, harmonic_rows
from training.recorded import Speaker
from training.scenes import scene


class Lesson(NamedTuple):
    seeds: range  # of its scenes
    steps: int
    batch: int  # scenes in a step
    crop: int  # frames of each
    pace: float  # the highest learning rate


PITCHES_LESSON = Lesson(range(5000), 8000, 12, 36, 5e-3)
FRAMES_LESSON = Lesson(range(5000, 17_000), 10_000, 24, 160, 5e-3)
# Brief, and among three times as many synthetic scenes, so that one speaker is not learnt by heart.
SPEAKER_LESSON = Lesson(range(20_000, 22_000), 1000, 24, 160, 1e-3)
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

    def loss(self, spectra: Tensor, combs: Tensor, f0: Tensor) -> Tensor:
        cells = torch.cat([spectra[:, torch.from_numpy(harmonic_rows())], combs], dim=1)
        registers = self.register(torch.from_numpy(network.registers()).T)[:, None]
        logits = self((self.wide(cells.movedim(1, -1)) + registers).relu())[..., 0]
        voiced = (f0 > 0).float()
        place = PER_OCTAVE * (f0.clamp(min=PITCHES[0]) / PITCHES[0]).log2()
        distance = (torch.arange(len(PITCHES))[:, None] - place[:, None]) / _BLUR
        right = (-(distance**2 / 2).clamp(max=30)).softmax(dim=1)
        of_pitch = -((right * logits.log_softmax(dim=1)).sum(dim=1) * voiced).mean()
        return torch.stack([of_pitch, surprise(logits.logsumexp(dim=1), voiced) / 2])


class Frames(Layers):
    def __init__(self, findings: int) -> None:
        super().__init__((findings, 48, 3), 1, network.FRAME_GAPS)

    def loss(self, findings: Tensor, verdicts: Tensor) -> Tensor:
        logits = self(findings.mT[:, None])[:, 0].mT
        losses = surprise(logits, verdicts, reduction="none")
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


def pitch_weights() -> dict[str, np.ndarray]:
    def example(seed: int) -> Iterable[np.ndarray]:
        evidence, f0, _ = scene(seed)
        return evidence.spectra, evidence.combs, f0[::STRIDE]

    data = stacked(example, PITCHES_LESSON.seeds)
    torch.manual_seed(0)
    model = Pitches(data[1].shape[1])
    train(model, data, PITCHES_LESSON)
    return weights_of("pitches", model)


def frame_examples(
    weights: dict[str, np.ndarray], lesson: Lesson, speaker: Speaker | None = None
) -> list[Tensor]:
    def example(seed: int) -> Iterable[np.ndarray]:
        evidence, _, verdicts = scene(seed, speaker)
        return network.Network(weights).findings(evidence)[1], verdicts

    return stacked(example, lesson.seeds)


def frame_weights(synthetic: list[Tensor], spoken: list[Tensor]) -> dict[str, np.ndarray]:
    torch.manual_seed(0)
    model = Frames(synthetic[0].shape[1])
    train(model, synthetic, FRAMES_LESSON)
    torch.manual_seed(0)
    mixed = [torch.cat([a[: 3 * len(b)], b]) for a, b in zip(synthetic, spoken, strict=True)]
    train(model, mixed, SPEAKER_LESSON)
    return weights_of("frames", model)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="WAV")
    if not (speaker := Speaker(parser.parse_args().files)).sentences:
        parser.error("none of the files has a reference beside it")
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    weights = pitch_weights()
    synthetic = frame_examples(weights, FRAMES_LESSON)
    weights |= frame_weights(synthetic, frame_examples(weights, SPEAKER_LESSON, speaker))
    np.savez(network.WEIGHTS, **weights)


if __name__ == "__main__":
    main()

"""Ctrl-C inside a decoder's callback is neither lost nor blamed on the file."""

import io
import signal
from pathlib import Path

import numpy as np
import pytest
import writers

from chirplike import read
from chirplike.app.cli.main import main
from chirplike.io.audio.file_view import FileView
from chirplike.io.stream import peek

pytestmark = pytest.mark.filterwarnings("error")

SOUND = np.random.default_rng(0).uniform(-0.3, 0.3, 70_000)  # more than one block
FILES = {
    **{
        kind: lambda kind=kind: writers.sound(SOUND, 48_000, kind)
        for kind in ("WAV", "AIFF", "FLAC", "OGG", "MP3")
    },
    "Opus": lambda: writers.sound(SOUND, 48_000, "OGG", subtype="OPUS"),
    "M4A": lambda: writers.container(SOUND[None], 48_000),
    "AAC": lambda: writers.container(SOUND[None], 48_000, "adts"),
    "WebM": lambda: writers.container(SOUND[None], 48_000, "webm", "libopus"),
}


class Keyboard:
    """Presses Ctrl-C during a chosen read of the file."""

    def __init__(self):
        self.reads, self.press_at = 0, None

    def note_read(self):
        self.reads += 1
        if self.reads == self.press_at:
            signal.raise_signal(signal.SIGINT)


@pytest.fixture
def keyboard(monkeypatch):
    keyboard = Keyboard()

    def readinto(self, buffer, real=FileView.readinto):
        keyboard.note_read()
        return real(self, buffer)

    class Watched(io.BufferedReader):
        def read(self, *size):
            keyboard.note_read()
            return super().read(*size)

    def open_file(path, mode="r", *others, real=Path.open, **options):
        return Watched(io.FileIO(path)) if mode == "rb" else real(path, mode, *others, **options)

    monkeypatch.setattr(FileView, "readinto", readinto)
    monkeypatch.setattr(Path, "open", open_file)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield keyboard
    signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("kind", FILES)
def test_an_interrupt_comes_through_every_decoder(save, keyboard, kind):
    path = save(FILES[kind](), "sound")
    for action in (read, peek):
        keyboard.reads, keyboard.press_at = 0, None
        action(path)
        for moment in sorted(set(np.linspace(1, keyboard.reads, 8, dtype=int))):
            keyboard.reads, keyboard.press_at = 0, moment
            with pytest.raises(KeyboardInterrupt):
                action(path)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("command", ["fit", "track"])
@pytest.mark.parametrize("kind", ["FLAC", "MP3"])
def test_a_command_then_stops_with_status_130(save, keyboard, capsys, monkeypatch, command, kind):
    path = save(FILES[kind](), "sound")
    read(path)
    keyboard.reads, keyboard.press_at = 0, keyboard.reads * 3 // 4
    monkeypatch.setenv("OMP_NUM_THREADS", "1")  # or it would read in a worker
    assert main([command, str(path), "--out", str(path.parent / "out")]) == 130
    assert capsys.readouterr() == ("", "") and not list((path.parent / "out").iterdir())

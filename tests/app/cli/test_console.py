"""What Windows leaves to the program, and the bar of a long search."""

import io
import os
from pathlib import Path

import pytest
from runs import CHIRPLIKE, run, write_signal
from signals import ONE_COMPONENT, noise, wave

import chirplike
from chirplike.app.cli import console
from chirplike.support.patterns import expanded


def test_globs_are_expanded_and_symbols_spelled_out(tmp_path):
    encoding = "cp1252"
    for name in ("a.txt", "b.txt"):
        write_signal(tmp_path / name)
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    text = run([*CHIRPLIKE, "fit", "*.txt"], tmp_path, env=environment, encoding=encoding).stdout
    assert "a.txt" in text and "b.txt" in text and "p <= 0.001" in text and "\\" not in text


def test_a_name_that_exists_is_no_pattern_and_one_without_a_match_stays(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("take[1].wav", "take1.wav", "[x]/a.wav", "[x]/.hidden.wav"):
        write_signal(tmp_path / name)
    given = ["take[1].wav", "[x]/*.wav", "*.flac", "~nobody-so-called.wav", "x" * 300]
    assert expanded(map(Path, given)) == [*map(Path, [given[0], "[x]/a.wav", *given[2:]])]


@pytest.mark.parametrize("method", ["joint", "sequential"])
def test_a_search_shows_its_progress_on_a_terminal(monkeypatch, method):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stderr", terminal)
    monkeypatch.setattr(console, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(console, "_REFRESH_SECONDS", 0)
    with console.search_progress("a.wav"):
        chirplike.fit(wave(ONE_COMPONENT, 100) + noise(0, 100), method=method, criterion="bic")
    assert "a.wav: " in terminal.getvalue() and "3 of at most 16" in terminal.getvalue()

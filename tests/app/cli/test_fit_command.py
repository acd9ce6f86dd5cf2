"""`chirplike fit`."""

import json
import os
import pty
import subprocess
import sys
import termios

import numpy as np
import pytest
import soundfile
from runs import CHIRPLIKE, rows_of, run, write_signal
from scipy.io import savemat
from signals import noise, wave

import chirplike
from chirplike.report.numbers import with_error

FIT = [*CHIRPLIKE, "fit"]


def test_json_is_the_saved_fit(tmp_path):
    path = write_signal(tmp_path / "a.txt")
    chirplike.fit(chirplike.read(path), "chirp", p=2).save(tmp_path / "fit.json")
    done = run([*FIT, "a.txt", "--json", "--model", "chirp", "-p", "2"], tmp_path)
    assert done.stdout == (tmp_path / "fit.json").read_text()


def test_a_long_recording_gets_a_window_and_a_summary_in_hertz(tmp_path):
    seconds = np.arange(48_000) / 16_000
    y = 0.5 * np.sin(2 * np.pi * 440 * seconds) * (abs(seconds - 2) < 0.3)
    soundfile.write(tmp_path / "a.wav", y + 0.01 * noise(0, len(y)), 16_000)
    text = run([*FIT, "a.wav", "--criterion", "bic", "--out", "out"], tmp_path).stdout
    assert all(word in text for word in ("1 sinusoid + 0", "(Hz)", "±", "picked", "Ljung–Box"))

    fit = chirplike.load(tmp_path / "out/a/chirp-like.json")
    assert fit.n == 800 and 1.7 <= fit.source["start"] / 16_000 <= 2.25
    (component,) = rows_of(tmp_path / "out/a/chirp-like.components.csv")
    assert float(component["frequency_hz"]) == pytest.approx(440, abs=0.1)
    series = rows_of(tmp_path / "out/a/chirp-like.fitted.csv")
    assert [float(row["residual"]) for row in series] == list(fit.residuals)
    assert (tmp_path / "out/a/chirp-like.png").read_bytes().startswith(b"\x89PNG")


def test_every_lossless_form_gives_the_same_fit(tmp_path):
    y = np.rint(4000 * wave([(2, 1, 0.7, 0), (1, 1, 0, 0.02)], 200) + 300 * noise(0, 200)) / 2**15
    for name in ("a.wav", "a.flac", "a.aiff", "a.nist", "a.rf64"):
        soundfile.write(tmp_path / name, y, 8000, "PCM_24" if name == "a.flac" else "PCM_16")
    np.save(tmp_path / "a.npy", y)
    np.savetxt(tmp_path / "a.csv", y)
    savemat(tmp_path / "a.mat", {"y": y})
    files = sorted(tmp_path.iterdir())
    fits = json.loads(run([*FIT, *files, "--json", "--sample-rate", "8000"], tmp_path).stdout)
    assert len(fits) == 8 and all(fit["components"] == fits[0]["components"] for fit in fits)


def test_one_bad_file_does_not_stop_the_rest(tmp_path):
    write_signal(tmp_path / "-a.txt")
    write_signal(tmp_path / "b/-a.txt", seed=1)
    (tmp_path / "empty.txt").touch()
    files = ["-a.txt", "empty.txt", "b/-a.txt"]
    done = run([*FIT, "--json", "--out", "out", "--", *files], tmp_path, status=2)
    assert done.stderr.startswith("chirplike: empty.txt") and done.stderr.count("\n") == 1
    saved = {chirplike.load(path).sse for path in tmp_path.glob("out/*/chirp-like.json")}
    assert len(saved) == 2 and saved == {fit["sse"] for fit in json.loads(done.stdout)}


FAULTY_READER = """
import os, sys
from chirplike.app.cli import fit
from chirplike.app.cli import main

def described(path, *options, real=fit.description_of):
    return {fault} if path.name == "bad.txt" else real(path, *options)

fit.description_of, fit.available_cpus = described, lambda: 2
if __name__ == "__main__":
    sys.exit(main.main())
"""


@pytest.mark.parametrize(
    ("fault", "message"),
    [("1 / 0", "unexpected ZeroDivisionError"), ("os.kill(os.getpid(), 9)", "died")],
)
def test_an_unforeseen_fault_costs_only_its_file(tmp_path, fault, message):
    # Not "-c": a worker that is spawned, not forked, must be able to import the fault too.
    (tmp_path / "faulty.py").write_text(FAULTY_READER.format(fault=fault))
    files = [write_signal(tmp_path / f"{name}.txt").name for name in ("a", "bad", "b", "c")]
    done = run([sys.executable, "faulty.py", "fit", "--json", *files], tmp_path, status=2)
    assert done.stderr.startswith("chirplike: bad.txt") and done.stderr.count("\n") == 1
    assert message in done.stderr
    assert [fit["source"]["name"] for fit in json.loads(done.stdout)] == ["a.txt", "b.txt", "c.txt"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", "missing.wav"], "missing.wav"),
        (["fit", "a.txt", "-p", "90"], "a.txt: This fit has"),
        (["fit", "a.txt", "--start", "9s"], "a.txt"),
        (["fit", "a.txt", "--out", "a.txt"], "a.txt"),
        (["run", "missing.wav"], "no such recording"),
        (["run", "a.txt", "--bogus"], "--bogus is not an option"),
        (["run", "--config", "seed=1"], "unknown key 'seed'"),
    ],
)
def test_bad_input_ends_with_one_message_and_status_2(tmp_path, arguments, message):
    write_signal(tmp_path / "a.txt")
    done = run([*CHIRPLIKE, *arguments], tmp_path, status=2)
    assert message in done.stderr and done.stderr.count("\n") == 1 and not done.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["a.txt"]


def test_a_name_that_is_not_text_still_gets_its_figure(tmp_path):
    path = write_signal(tmp_path / os.fsdecode(b"caf\xe9.txt"))
    run([*FIT, path, "--json", "--out", "out"], tmp_path)
    assert len(list(tmp_path.glob("out/caf-*/chirp-like.png"))) == 1


def test_a_name_that_is_not_text_leaves_no_traceback_in_a_run(tmp_path):
    path = write_signal(tmp_path / os.fsdecode(b"caf\xe9.txt"))
    done = run([*CHIRPLIKE, "run", path, "--until", "ingest"], tmp_path)
    assert "Traceback" not in done.stderr
    assert len(list(tmp_path.glob("results/work/recordings/caf-*/window.json"))) == 1


def test_progress_shows_on_a_terminal(tmp_path):
    write_signal(tmp_path / "a.txt")
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command = [*FIT, "a.txt", "a.txt", "--json"]
    subprocess.run(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=terminal, check=True)
    os.set_blocking(screen, False)
    assert b"Fitting" in os.read(screen, 4096)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (243.1749, 0.523, "243.17 ± 0.52"),
        (60412.0, 113.0, "60410 ± 110"),
        (-1.47361e7, 7.7e4, "(-1.4736 ± 0.0077)e7"),
        (1.0, 0.0996, "1.00 ± 0.10"),
    ],
)
def test_numbers_are_rounded_to_their_errors(value, error, text):
    assert with_error(value, error) == text

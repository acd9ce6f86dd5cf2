"""`chirplike track`, and the files that it writes for other programs."""

import os
import pty
import subprocess
import termios

import calls
import numpy as np
import pandas as pd
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call as praat
from runs import CHIRPLIKE, rows_of, run
from voices import RATE, gliding, voice

import chirplike
from chirplike.app.track_folder import write_folder
from chirplike.io.wav_writer import wav_header

TRACK = [*CHIRPLIKE, "track"]


@pytest.fixture(scope="module")
def tracked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tracked")
    soundfile.write(folder / "=a $b$.wav", np.pad(0.2 * voice(gliding), 3200), RATE)
    np.savetxt(folder / "bare.txt", voice(200))
    done = run([*TRACK, "bare.txt", "=a $b$.wav", "--out", "out"], folder, status=2)
    (results,) = (folder / "out").glob("a_b-*")
    return done, results, chirplike.load(results / "track.npz")


def test_a_bad_file_costs_only_itself(tracked):
    done, results, track = tracked
    assert "bare.txt: The signal has no sample rate" in done.stderr
    assert track.summary() in done.stdout and "Traceback" not in done.stderr
    bad, good = rows_of(results.parent / "tracks.csv")
    assert "no sample rate" in bad["error"] and good["recording"] == "'=a $b$"
    assert float(good["median_f0_hz"]) == pytest.approx(180, abs=8)
    assert (results / "track.png").read_bytes().startswith(b"\x89PNG")
    assert (results / "track.pdf").read_bytes().startswith(b"%PDF")


def test_start_and_end_are_options(tracked):
    _, results, _ = tracked
    done = run([*TRACK, "=a $b$.wav", "--start", "0.3s", "--end", "0.5s"], results.parents[1])
    assert "Data: 0.2 s at 16,000 Hz, from 0.3 s" in done.stdout


def test_the_csv_files_are_the_tables(tracked):
    _, results, track = tracked
    for name in ("frames", "components"):
        written = pd.read_csv(results / f"{name}.csv")
        pd.testing.assert_frame_equal(written, getattr(track, name), rtol=1e-10)


def test_praat_opens_the_pitch_tier(tracked):
    _, results, track = tracked
    tier = parselmouth.read(str(results / "pitch.PitchTier"))
    assert tier.class_name == "PitchTier" and praat(tier, "Get end time") == 0.9
    assert praat(tier, "Get number of points") == track.frames.voiced.sum()
    assert praat(tier, "Get value at time", 0.33) == pytest.approx(track.frames.f0_hz[33])


def test_the_two_sounds_add_up_to_the_input(tracked):
    _, results, track = tracked
    fitted, rate = soundfile.read(results / "fitted.wav")
    residual = parselmouth.Sound(str(results / "residual.wav")).values[0]
    assert rate == RATE and fitted + residual == pytest.approx(track.samples, abs=1e-7)


def test_a_sound_past_4_gb_gets_a_header_that_can_say_so(tmp_path):
    count, path = 2**30 + 5, tmp_path / "sparse.wav"
    path.write_bytes(header := wav_header(count, 384_000))
    os.truncate(path, len(header) + 4 * count)
    info = soundfile.info(path)
    path.unlink()
    assert (info.format, info.frames, info.samplerate) == ("RF64", count, 384_000)


def test_the_selection_table_boxes_each_call(tmp_path):
    signal, truth = calls.train(3, 30, seed=0)
    written = write_folder(chirplike.track(signal, "chirplet", calls.RATE), tmp_path)
    assert set(written) == set(tmp_path.iterdir())
    table = pd.read_csv(tmp_path / "calls.selections.txt", sep="\t")
    assert list(table.Selection) == [1, 2, 3] and set(table.View) == {"Spectrogram 1"}
    box = table[["Begin Time (s)", "End Time (s)", "Low Freq (Hz)", "High Freq (Hz)"]]
    true_box = pd.DataFrame(truth)[["start_s", "end_s", "end_hz", "start_hz"]]
    np.testing.assert_allclose(box, true_box, rtol=0.02)


@pytest.mark.parametrize(
    ("options", "rate", "sound"),
    [
        (["--model", "chirp", "-p", "2"], RATE, lambda: voice(gliding)),
        pytest.param([], RATE, lambda: voice(gliding, 17), marks=pytest.mark.slow),
        pytest.param(
            ["--model", "chirplet"],
            calls.RATE,
            lambda: calls.train(40, 30, seed=0)[0],
            marks=pytest.mark.slow,
        ),
    ],
)
def test_the_cores_change_no_byte(tmp_path, options, rate, sound):
    soundfile.write(tmp_path / "a.wav", 0.2 * sound(), rate)
    contents = []
    for cores in "12":
        environment = os.environ | {"OMP_NUM_THREADS": cores}
        run([*TRACK, "a.wav", *options, "--out", cores], tmp_path, env=environment)
        contents.append({path.name: path.read_bytes() for path in (tmp_path / cores).rglob("*.*")})
    assert contents[0] == contents[1] and len(contents[0]) >= 7


def test_progress_shows_on_a_terminal(tmp_path):
    soundfile.write(tmp_path / "a.wav", 0.2 * voice(200), RATE)
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    quiet = {"stdout": subprocess.DEVNULL, "stderr": terminal}
    subprocess.run([*TRACK, "a.wav"], cwd=tmp_path, check=True, **quiet)
    os.set_blocking(screen, False)
    assert b"a.wav:   0%" in os.read(screen, 4096)

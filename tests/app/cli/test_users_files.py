"""No command deletes or overwrites a file that it did not write, or that has changed since."""

import random
import shutil
from pathlib import Path

import pytest
import soundfile
from corpora import write_bat
from machines import ON_READING, machine_with, started
from runs import CHIRPLIKE, SNAKEMAKE, rows_of, run, write_signal
from signals import ROOT
from voices import RATE, voice

from chirplike.app.cli.main import main
from chirplike.support.outputs import copy_if_foreign, identities, writing

SMALL = ["--max-components", "2", "--length", "100"]
COMMANDS = {
    "fit": ["fit", "song.wav", *SMALL],
    "describe": ["describe", "song.wav", *SMALL],
    "track": ["track", "song.wav"],
}


@pytest.fixture(autouse=True)
def song(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    monkeypatch.setattr("warnings.formatwarning", lambda *_, **__: "")  # `main` sets its own
    soundfile.write("song.wav", 0.2 * voice(150, 0.15), RATE)


def visible(folder):
    paths = Path(folder).rglob("[!.]*")
    return sorted(p for p in paths if not any(part.startswith(".") for part in p.parts))


def contents(folder):
    return {path: path.read_bytes() for path in visible(folder) if path.is_file()}


def meddle(folder, seed):
    """Add to every file, and put new ones into every folder. Gives what each then holds."""
    rng, paths = random.Random(seed), visible(folder)
    for path in paths:
        if path.is_file() and "lock" not in path.name:
            with path.open("ab") as file:
                file.write(b" " * rng.randint(1, 9))  # which every format allows
    for place in [Path(folder), *filter(Path.is_dir, paths)]:
        for name in ("notes.txt", rng.choice(["calls.csv", "sounds.csv", "window.png"])):
            if not (place / name).exists():
                (place / name).write_bytes(rng.randbytes(20))
    return {path: content for path, content in contents(folder).items() if "lock" not in path.name}


def lost(mine):
    """Those that are neither in place nor beside it. A log may have been added to."""
    return [
        path
        for path, content in mine.items()
        if not any(p.read_bytes().startswith(content) for p in path.parent.glob(f"{path.stem}.*"))
    ]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_file_survives_a_command(command, capfd):
    arguments = [*COMMANDS[command], "--out", "out"]
    assert main(arguments) == 0 and main(arguments) == 0
    fresh = contents("out")
    assert "kept" not in capfd.readouterr().err and not list(Path("out").rglob("*.kept*"))
    mine = meddle("out", seed=1)
    assert main(arguments) == 0
    said = capfd.readouterr().err
    assert lost(mine) == [] and all(f"{path} was not as chirplike" in said for path in fresh)
    fresh.pop(Path("out/tracks.csv"), None)  # which is added to
    assert fresh.items() <= contents("out").items()


def test_a_track_of_another_kind_removes_only_what_is_ours_and_unchanged():
    write_bat("song.wav")
    assert main(["track", "song.wav", "--model", "chirplet", "--out", "out"]) == 0
    for name in ("calls.selections.txt", "segments.csv"):
        Path("out/song", name).write_text("mine")
    assert main(["track", "song.wav", "--out", "out"]) == 0
    left = {path.name for path in visible("out/song")}
    assert {"calls.selections.txt", "segments.csv"} <= left and "calls.csv" not in left


def test_labels_that_are_an_earlier_output_stay_and_serve_again(capfd):
    write_bat("song.wav")
    command = ["track", "song.wav", "--model", "chirplet", "--out", "out"]
    assert main(command) == 0
    table = Path("out/song/calls.selections.txt")
    table.write_text(mine := "".join(table.read_text().splitlines(True)[:2]))
    for _ in range(2):
        assert main([*command, "--segments", str(table)]) == 0
        assert table.read_text() == mine and len(rows_of(Path("out/song/segments.csv"))) == 1
    assert "is an input, so the new one is calls.selections.new.txt" in capfd.readouterr().err
    assert len(list(Path("out/song").glob("calls.selections.*"))) == 2


def test_a_recording_that_is_named_like_an_output_stays():
    Path("fitted").mkdir()
    mine = Path(shutil.copy("song.wav", "fitted/fitted.wav"))
    assert main(["track", str(mine), "--out", "."]) == 0
    assert mine.read_bytes() == Path("song.wav").read_bytes()


def test_a_failed_write_leaves_the_earlier_run_whole(monkeypatch):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    assert main(["track", "song.wav", "--out", "out"]) == 0
    before = contents("out/song")
    monkeypatch.setattr("chirplike.report.figures.style.save", disk_full)
    assert main(["track", "song.wav", "--hop", "20ms", "--out", "out"]) == 2
    assert contents("out/song") == before and not list(Path("out").rglob("*.partial"))


@pytest.mark.parametrize("seed", range(20))
def test_no_order_of_edits_and_writes_loses_anything(seed):
    rng, folder, mine = random.Random(seed), Path("out"), set()
    folder.mkdir()
    for step in range(30):
        path, action = folder / rng.choice(["a.csv", "b.csv", "a.kept.csv"]), rng.randrange(4)
        if action == 0 and not path.is_dir():
            if path.exists() and "kept" not in path.name:
                mine.discard(path.read_text())
            if "kept" not in path.name or not path.exists():
                mine.add(text := f"mine {step}")
                path.write_text(text)
        elif action == 1 and "kept" not in path.name:  # as Snakemake does
            copy_if_foreign([path], print)
            path.unlink(missing_ok=True)
        elif "kept" not in path.name:
            given = {p: p.read_text() for p in folder.glob("?.csv") if rng.random() < 0.3}
            with writing(print, identities(given)) as outputs:
                outputs.folder(folder, ["*"] * (action == 2))
                outputs.file(path).write_text(f"ours {step}")
            assert all(p.read_text() == text for p, text in given.items())
            assert f"ours {step}".encode() in contents(folder).values()
        assert mine <= {text.decode() for text in contents(folder).values()}


def test_a_link_or_a_folder_in_an_outputs_place_is_moved_aside():
    Path("out/b.csv").mkdir(parents=True)
    Path("out/a.csv").symlink_to(Path("song.wav").absolute())
    with writing(print) as outputs:
        for name in ("a.csv", "b.csv"):
            outputs.file(f"out/{name}").write_text("ours")
    assert Path("out/a.kept.csv").samefile("song.wav") and Path("out/b.kept.csv").is_dir()


@pytest.mark.slow
def test_every_file_survives_a_run_and_so_do_inputs_among_the_results():
    Path("study/tracks/song").mkdir(parents=True)
    inputs = [Path(shutil.copy("song.wav", "study/tracks/song/fitted.wav"))]
    inputs.append(Path("study/tracks/song/segments.csv"))
    inputs[1].write_text("start,end,label\n0.02,0.12,a\n")
    Path("study/sheet.csv").write_text("path,name\ntracks/song/fitted.wav,song\n")
    command = [*CHIRPLIKE, "run", "all", "track", "--sample-sheet", "sheet.csv", *SMALL]
    command += [
        "--segments",
        "tracks/song/segments.csv",
        "--out",
        ".",
        "--config",
        "reproduce=true",
    ]
    command += ["simulation={replicates: 2, sizes: [100], sigma2: [1]}"]
    given = {path: path.read_bytes() for path in inputs}
    assert "kept" not in run(command, "study").stderr
    assert given.items() <= contents("study").items()

    fresh = contents("study/tables")
    mine = meddle("study", seed=2)
    for path, content in given.items():
        path.write_bytes(mine.setdefault(path, content)[: len(content)])
    said = run([*command, "--forceall"], "study").stderr
    assert lost(mine | given) == [] and (given | fresh).items() <= contents("study").items()
    assert "keeps a copy" in said and "orders.kept.csv" in Path("study/logs/kept.log").read_text()


def test_a_table_that_is_saved_while_plain_snakemake_runs_survives(tmp_path):
    hold = 'open("reading", "w")\n        while not os.path.exists("go"): time.sleep(0.05)'
    write_signal(tmp_path / "a.txt")
    command = [*SNAKEMAKE, "--snakefile", ROOT / "Snakefile", "results/tables/orders.csv"]
    command += ["--cores=1", "--config", "recordings=[a.txt]"]
    with started(command, tmp_path, machine_with(tmp_path, ON_READING % hold)) as family:
        family.run_until(Path("reading").exists)
        Path("results/tables").mkdir()
        Path("results/tables/orders.csv").write_text("mine")
        family.run_until(Path("results/tables/orders.kept.csv").exists)
        Path("go").touch()
        assert family.wait() == 0 and "orders.kept.csv keeps a copy" in family.log.read_text()
    assert Path("results/tables/orders.kept.csv").read_text() == "mine"


def test_an_input_in_the_place_of_a_rules_output_is_refused(tmp_path):
    (sheet := Path("results/tables/descriptions.csv")).parent.mkdir(parents=True)
    sheet.write_text(mine := "path\n../../song.wav\n")
    done = run([*CHIRPLIKE, "run", "--sample-sheet", sheet], tmp_path, status=2)
    assert "descriptions.csv is an input" in done.stderr and sheet.read_text() == mine

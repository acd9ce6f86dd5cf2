"""Everything about a track, as files in one folder."""

from pathlib import Path

from chirplike.api.results import Track
from chirplike.io import wav_writer
from chirplike.report import table_files
from chirplike.report.figures import style
from chirplike.report.figures.track import HEIGHT, picture
from chirplike.report.raven import write_selections

# What an earlier track of another kind may have left in the folder.
ONLY_SOME_TRACKS = ("*.PitchTier", "calls.*", "sounds.*", "segments.*", "fitted.*", "residual.*")


def write_folder(track: Track, folder: Path) -> list[Path]:
    """The files written."""
    written: list[Path] = []

    def path(name: str) -> Path:
        written.append(folder / name)
        return written[-1]

    for name in ("frames", "components"):
        table_files.write_table(path(f"{name}.csv"), track.tables[name])
    if track.follows == "voice":
        table_files.write_pitch_tier(path("pitch.PitchTier"), track)
    if track.follows == "calls":
        table_files.write_table(path("calls.csv"), track.tables["calls"])
        write_selections(path("calls.selections.txt"), track)
        table_files.write_table(path("sounds.csv"), track.tables["sounds"])
    if track.tables["segments"].columns:
        table_files.write_table(path("segments.csv"), track.tables["segments"])
    if wav_writer.RATES[0] <= track.sample_rate <= wav_writer.RATES[1]:
        for name, sound in (("fitted.wav", "fitted"), ("residual.wav", "residuals")):
            wav_writer.write_wav(path(name), track.blocks(sound), track.n, track.sample_rate)
    track.save(path("track.npz"))
    style.save(picture(track, style.new_figure(HEIGHT)), [path("track.png"), path("track.pdf")])
    return written

"""The options of `chirplike track`. Nothing heavy is imported here."""

import argparse
from pathlib import Path

from chirplike import models
from chirplike.app.cli.options import add_signal_options

TRACK_OPTIONS = (
    *("model", "f0_range", "length", "hop", "p", "q", "start", "end"),
    *("hold", "segments", "tier"),
)


def add_track_command(commands: "argparse._SubParsersAction") -> argparse.ArgumentParser:
    track = commands.add_parser(
        "track",
        help="follow whole recordings: a voice's pitch, every call, or your labels",
        description="Follow each file from end to end and print a summary.",
        allow_abbrev=False,
    )
    add = track.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="audio, text, .npy, .mat or .xlsx")
    add(
        "--model",
        choices=models.TRACKED,
        help="harmonic (the default) follows a voice, chirplet finds calls, and the others are "
        "fitted frame by frame",
    )
    add("--out", type=Path, metavar="DIR", help="write tables, sounds and a picture")
    add(
        "--f0-range",
        nargs=2,
        type=float,
        metavar=("LOW", "HIGH"),
        help="in Hz: of a voice's pitch (default: found), or the band of the calls",
    )
    add("--start", help="of the part to follow: samples, or a time such as 1.5s")
    add("--end", help="of that part, likewise")
    add(
        "--hold",
        help="the longest break within one call: samples, or a time such as 10ms (default: by the "
        "calls' own length)",
    )
    add(
        "--segments",
        metavar="PATH|auto",
        help="measure each label of a TextGrid, or of a Raven, Audacity or plain table; auto "
        "takes the file of the same name beside each recording, and a folder the one in it",
    )
    add("--tier", help="of the TextGrid, if it has several: a name, or a number from 1")
    add("--length", help="of a frame: samples, or a time such as 20ms")
    add("--hop", help="between frames, likewise (default: 10ms for a voice, else half a frame)")
    add("-p", type=int, metavar="N", help="components of a frame or call (default: chosen)")
    add("-q", type=int, metavar="N", help="quadratics of the chirp-like model (default: chosen)")
    add_signal_options(track.add_argument_group("reading").add_argument)
    return track

"""Stream audio files through libsndfile."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from chirplike.io.audio import ffmpeg
from chirplike.io.audio.chains import Link, find_links
from chirplike.io.audio.clock import refuse_packed_silence
from chirplike.io.audio.cursor import AUDIO_REMEDY, Cursor, Decoding, count_warning
from chirplike.io.audio.file_view import FileView
from chirplike.io.audio.guano import true_rate
from chirplike.io.audio.wav_header import SizeRepair, find_size_repair
from chirplike.io.common.faults import listing, parsing
from chirplike.io.common.source import BLOCK_FRAMES, Format, Header, Selection, Source
from chirplike.io.samples.channels import one_channel
from chirplike.support import interrupts
from chirplike.support.errors import InputError
from chirplike.support.flags import Flag, Remarks

_MARKS = (
    *(b"RIFF", b"RIFX", b"RF64", b"riff.", b"fLaC", b"OggS", b"FORM\0", b"NIST_1A"),
    *(b".snd", b"caff\0", b"ID3\2", b"ID3\3", b"ID3\4"),
    *(b"\xff\xfb", b"\xff\xfa", b"\xff\xf3", b"\xff\xf2", b"\xff\xe3", b"\xff\xe2"),
)
_SUFFIXES = (
    *(".wav", ".w64", ".rf64", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff"),
    *(".aifc", ".sph", ".nist", ".au", ".caf", ".voc"),
)
_UNKNOWN_LENGTH = 1 << 62
_MOST_VALUES_IN_BLOCK = 16 * BLOCK_FRAMES
_FULL_SCALE = {"PCM_S8": 127 / 128, "PCM_U8": 127 / 128, "ULAW": 0.98, "ALAW": 0.984}
_USUAL_FULL_SCALE = 32767 / 32768
# How libsndfile's log reports an AIFF, AU, CAF or W64 header that disagrees with the file.
_SIZE_COMPLAINT = re.compile(r"(SSND|Data Size|data|riff) *: \d+ \(should be|not equal to frame")


@dataclass(frozen=True)
class _Layout:
    """What libsndfile says of a file, or of one stream in it."""

    kind: str
    subtype: str
    rate: int
    channels: int
    frames: int
    can_seek: bool
    log: str


def open_audio(file: Path, selection: Selection, remarks: Remarks) -> Source:
    if ffmpeg.is_container(file):  # an ID3 tag does not make it an MP3
        return ffmpeg.FORMAT.open(file, selection, remarks)
    refuse_packed_silence(file)
    repair = find_size_repair(file)
    layout = _inspect(file, repair)
    declared, channels = layout.frames, layout.channels
    rate = true_rate(file, float(layout.rate), remarks)
    full_scale = _FULL_SCALE.get(layout.subtype, _USUAL_FULL_SCALE)
    # A seek in Ogg Vorbis can land on the wrong sample, and an MP3's length is a claim.
    random_access = (
        layout.can_seek and layout.kind not in ("OGG", "MP3") and declared < _UNKNOWN_LENGTH
    )
    remarks.warnings += [Flag("damaged", text) for text in _header_warnings(file, layout, repair)]
    links = find_links(file, layout.kind)
    if links:
        declared, channels = _check_links(file, links, remarks)

    def decode() -> Decoding:
        for link in (*links,) or (None,):
            with _decoder(file, repair, link) as sound:
                for block in _decode(sound, sound.frames):
                    if sound.channels < channels:
                        block = block.mean(axis=1, keepdims=True).repeat(channels, axis=1)
                    yield block

    cursor = Cursor(decode)

    def seek_and_decode(start: int, stop: int) -> Decoding:
        with _decoder(file, repair) as sound:
            position = sound.seek(start) if start else 0
            for block in _decode(sound, stop - position):
                position += len(block)
                yield block
        if position < stop:
            raise InputError(f"the audio breaks off at sample {position:,}. {AUDIO_REMEDY}")

    def blocks(start: int, stop: int) -> Iterator[np.ndarray]:
        if random_access:
            return interrupts.between_items(seek_and_decode(start, stop))
        return cursor.blocks(start, stop)

    @cache
    def count() -> int:
        if random_access:
            return int(declared)
        frames = cursor.count()
        if frames < declared < _UNKNOWN_LENGTH:
            remarks.warn("damaged", count_warning(declared, frames))
        return frames

    expansion = rate / layout.rate
    whole = Source(blocks, count, rate, channels, full_scale, None, expansion, cursor.close)
    return one_channel(whole, selection, remarks)


def _peek(file: Path) -> Header | None:
    if ffmpeg.is_container(file):
        return ffmpeg.FORMAT.peek(file)
    layout = _inspect(file, find_size_repair(file))
    rate = true_rate(file, layout.rate, Remarks())
    return Header(rate, layout.frames) if layout.frames < _UNKNOWN_LENGTH else None


@interrupts.held()
def _inspect(file: Path, repair: SizeRepair | None, link: Link | None = None) -> _Layout:
    with _decoder(file, repair, link) as sound:
        return _Layout(
            kind=sound.format,
            subtype=sound.subtype,
            rate=sound.samplerate,
            channels=sound.channels,
            frames=sound.frames,
            can_seek=sound.can_seek(),
            log=sound.extra_info,
        )


@contextmanager
def _decoder(file: Path, repair: SizeRepair | None, link: Link | None = None) -> Iterator[Any]:
    """Use it with interrupts held: libsndfile would take one for the end of the sound."""
    import soundfile

    class ForwardReader(soundfile.SoundFile):
        """soundfile seeks after each read of a seekable file, which upsets lossy decoders."""

        def seekable(self) -> bool:
            return False

        def can_seek(self) -> bool:
            return bool(super().seekable())

    with (
        FileView(file, repair, link) as stream,
        parsing("audio", AUDIO_REMEDY),
        ForwardReader(stream, "r") as sound,
    ):
        yield sound


def _decode(sound: Any, frames: int) -> Iterator[np.ndarray]:
    """Up to `frames` frames from the current position."""
    block_frames = min(BLOCK_FRAMES, _MOST_VALUES_IN_BLOCK // sound.channels)
    while frames > 0:
        block = sound.read(min(frames, block_frames), dtype="float64", always_2d=True)
        if not len(block):
            return
        frames -= len(block)
        yield block


def _check_links(file: Path, links: list[Link], remarks: Remarks) -> tuple[int, int]:
    """The samples that the streams should hold and their most channels, if they can be joined."""
    rates, widths, declared = set(), set(), 0
    for link in links:
        layout = _inspect(file, None, link)
        rates.add(layout.rate)
        widths.add(layout.channels)
        declared += link.frames or layout.frames
    if len(rates) > 1:
        raise InputError(
            f"it joins streams of different rates ({listing(sorted(rates))} Hz). "
            "Export the part you need as WAV or FLAC."
        )
    if len(links) > 1:
        remarks.notes.append(f"joined the {len(links)} streams that follow one another in the file")
    if len(widths) > 1:
        remarks.notes.append(
            f"the streams differ in their number of channels ({listing(sorted(widths))}); where "
            f"there are fewer than {max(widths)}, their mean stands for every channel"
        )
    if damage := next((link.damage for link in links if link.damage), None):
        remarks.warn(
            "damaged",
            f"the file is damaged or cut short at byte {damage:,}, so sound may be missing there",
        )
    return declared, max(widths)


def _header_warnings(file: Path, layout: _Layout, repair: SizeRepair | None) -> list[str]:
    if repair:
        return [
            f"the header gives {repair.declared:,} bytes of samples but the file holds "
            f"{repair.actual:,}; used the {layout.frames:,} samples that are there"
        ]
    if layout.kind == "NIST":
        with file.open("rb") as stream:
            stated = re.search(rb"sample_count -i (\d+)", stream.read(1024))
        if stated and int(stated[1]) != layout.frames:
            return [count_warning(int(stated[1]), layout.frames)]
    if _SIZE_COMPLAINT.search(layout.log):
        return [
            "the size in the header is wrong, so the file may be cut short; "
            f"used the {layout.frames:,} samples that are there"
        ]
    return []


FORMAT = Format(lambda head, _: head.startswith(_MARKS), open_audio, _SUFFIXES, _peek)

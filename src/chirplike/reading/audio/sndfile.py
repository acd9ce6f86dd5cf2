"""Stream audio files through libsndfile."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from chirplike.errors import InputError
from chirplike.reading.audio.chains import Link, find_links
from chirplike.reading.audio.cursor import AUDIO_REMEDY, Cursor, Decoding, count_warning
from chirplike.reading.audio.file_view import FileView
from chirplike.reading.audio.guano import true_rate
from chirplike.reading.audio.wav_header import SizeRepair, find_size_repair
from chirplike.reading.common.faults import listing, parsing
from chirplike.reading.common.source import BLOCK_FRAMES, Format, Header, Remarks, Selection, Source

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


def open_audio(file: Path, selection: Selection, remarks: Remarks) -> Source:
    repair = find_size_repair(file)
    with _decoder(file, repair) as sound:
        declared, kind, channels = sound.frames, sound.format, sound.channels
        rate = true_rate(file, float(sound.samplerate), remarks)
        full_scale = _FULL_SCALE.get(sound.subtype, _USUAL_FULL_SCALE)
        # A seek in Ogg Vorbis can land on the wrong sample, and an MP3's length is a claim.
        random_access = (
            sound.can_seek() and kind not in ("OGG", "MP3") and declared < _UNKNOWN_LENGTH
        )
        remarks.warnings += _header_warnings(file, sound, repair)
    links = find_links(file, kind)
    if links:
        declared, channels = _check_links(file, links, remarks)
    kept = selection.audio_channels(channels, remarks)

    def decode() -> Decoding:
        for link in (*links,) or (None,):
            with _decoder(file, repair, link) as sound:
                for block in _decode(sound, sound.frames):
                    if sound.channels < channels:
                        block = block.mean(axis=1, keepdims=True).repeat(channels, axis=1)
                    yield block

    cursor = Cursor(decode)

    def seek_and_decode(start: int, stop: int) -> Iterator[np.ndarray]:
        with _decoder(file, repair) as sound:
            position = sound.seek(start) if start else 0
            for block in _decode(sound, stop - position):
                position += len(block)
                yield block
        if position < stop:
            raise InputError(f"the audio breaks off at sample {position:,}. {AUDIO_REMEDY}")

    def blocks(start: int, stop: int) -> Iterator[np.ndarray]:
        for block in (seek_and_decode if random_access else cursor.blocks)(start, stop):
            yield block[:, kept]

    @cache
    def count() -> int:
        if random_access:
            return int(declared)
        frames = cursor.count()
        if frames < declared < _UNKNOWN_LENGTH:
            remarks.warnings.append(count_warning(declared, frames))
        return frames

    return Source(blocks, count, rate, len(range(channels)[kept]), full_scale, close=cursor.close)


def _peek(file: Path) -> Header | None:
    with _decoder(file, find_size_repair(file)) as sound:
        rate = true_rate(file, sound.samplerate, Remarks())
        return Header(rate, sound.frames) if sound.frames < _UNKNOWN_LENGTH else None


@contextmanager
def _decoder(file: Path, repair: SizeRepair | None, link: Link | None = None) -> Iterator[Any]:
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
        with _decoder(file, None, link) as sound:
            rates.add(sound.samplerate)
            widths.add(sound.channels)
            declared += link.frames or sound.frames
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
        remarks.warnings.append(
            f"the file is damaged or cut short at byte {damage:,}, so sound may be missing there"
        )
    return declared, max(widths)


def _header_warnings(file: Path, sound: Any, repair: SizeRepair | None) -> list[str]:
    if repair:
        return [
            f"the header gives {repair.declared:,} bytes of samples but the file holds "
            f"{repair.actual:,}; used the {sound.frames:,} samples that are there"
        ]
    if sound.format == "NIST":
        with file.open("rb") as stream:
            stated = re.search(rb"sample_count -i (\d+)", stream.read(1024))
        if stated and int(stated[1]) != sound.frames:
            return [count_warning(int(stated[1]), sound.frames)]
    if _SIZE_COMPLAINT.search(sound.extra_info):
        return [
            "the size in the header is wrong, so the file may be cut short; "
            f"used the {sound.frames:,} samples that are there"
        ]
    return []


FORMAT = Format(lambda head, _: head.startswith(_MARKS), open_audio, _SUFFIXES, _peek)

"""What phones and browsers record (M4A, AAC, WebM, AMR, WMA), through the optional PyAV."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from chirplike.io.audio import id3
from chirplike.io.audio.cursor import AUDIO_REMEDY, Cursor, Decoding, count_warning
from chirplike.io.common.faults import parsing
from chirplike.io.common.source import BLOCK_FRAMES, Format, Header, Selection, Source
from chirplike.io.samples.channels import one_channel
from chirplike.support import interrupts
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

# The name for people, and FFmpeg's. Naming the container keeps FFmpeg from following playlists.
_M4A = ("M4A (MPEG-4)", "mov")
_BY_MARK = {
    b"\x1aE\xdf\xa3": ("WebM (Matroska)", "matroska"),
    b"0&\xb2u\x8ef\xcf\x11": ("WMA", "asf"),
    b"#!AMR": ("AMR", "amr"),
    b"\xff\xf1": ("AAC", "aac"),
    b"\xff\xf9": ("AAC", "aac"),
}
_LONGEST_PADDING = 4096  # encoders fill up their last frame
_LONGEST_JITTER = 0.01  # seconds; some containers round times to milliseconds


def _container_kind(head: bytes) -> tuple[str, str] | None:
    if head[4:8] == b"ftyp" and head.startswith(b"\0"):
        return _M4A
    return next((kind for mark, kind in _BY_MARK.items() if head.startswith(mark)), None)


def is_container(file: Path) -> bool:
    """Also behind ID3 tags, which can be longer than the head that `FORMAT` is shown."""
    return _container_kind(id3.head_after_tags(file)) is not None


def open_container(file: Path, selection: Selection, remarks: Remarks) -> Source:
    rate, channels, declared = _inspect(file, remarks)
    jumps: set[float] = set()
    cursor = Cursor(lambda: _decode(file, rate, channels, jumps))

    @cache
    def count() -> int:
        frames = cursor.count()
        if jumps:
            remarks.warn(
                "damaged",
                f"the file's clock jumps at {min(jumps):.6g} s, so sound may be missing there",
            )
        if declared and not 0 <= frames - declared <= _LONGEST_PADDING:
            # A header may count the encoder's lead-in, which is not sound.
            if abs(frames - declared) > _LONGEST_PADDING:
                remarks.warn("damaged", count_warning(declared, frames))
            return frames
        return declared or frames

    whole = Source(cursor.blocks, count, float(rate), channels, 1.0, close=cursor.close)
    return one_channel(whole, selection, remarks)


@interrupts.held()
def _inspect(file: Path, remarks: Remarks) -> tuple[int, int, int | None]:
    """The rate, the channels and the declared count."""
    with _sound_track(file) as track:
        # Only a decoded frame is sure: high-efficiency AAC doubles the rate in its header.
        first = next(track.container.decode(track), None)
        if first is None:
            raise InputError(f"the file holds no samples. {AUDIO_REMEDY}")
        if (tracks := len(track.container.streams.audio)) > 1:
            remarks.warn("channel", f"used the first of {tracks} sound tracks")
        rate = first.sample_rate
        return rate, len(first.layout.channels), _declared_count(track, rate)


@contextmanager
def _sound_track(file: Path) -> Iterator[Any]:
    """Use it with interrupts held: FFmpeg reads through callbacks, which cannot pass one on."""
    name, container_format = _container_kind(id3.head_after_tags(file)) or _M4A
    with file.open("rb") as stream:
        try:
            import av
        except ImportError:
            raise InputError(
                f"this is {name} audio, which needs the optional package av. Install it with "
                "'pip install av', or export the sound as WAV or FLAC."
            ) from None
        with (
            parsing(f"{name} audio", AUDIO_REMEDY),
            av.open(stream, "r", format=container_format, metadata_errors="ignore") as container,
        ):
            if not container.streams.audio:
                raise InputError(f"this {name} file has no sound track. {AUDIO_REMEDY}")
            yield container.streams.audio[0]


def _declared_count(track: Any, rate: int) -> int | None:
    """Only MPEG-4 states a length; for the others FFmpeg estimates one."""
    is_stated = track.duration and "mov" in track.container.format.name
    return round(track.duration * track.time_base * rate) if is_stated else None


def _decode(file: Path, rate: int, channels: int, jumps: set[float]) -> Decoding:
    """Blocks of float64. The times at which the file's clock jumps are added to `jumps`."""
    with _sound_track(file) as track:
        import av

        to_float = av.AudioResampler(format="dbl")
        pending: list[np.ndarray] = []
        position = flushed = 0
        expected_time = None
        for frame in track.container.decode(track):
            if (frame.sample_rate, len(frame.layout.channels)) != (rate, channels):
                raise InputError(
                    f"the rate or the channels change at sample {position:,}. {AUDIO_REMEDY}"
                )
            if frame.time is not None:
                allowed = max(_LONGEST_JITTER, 0.9 * frame.samples / rate)
                if expected_time and not jumps and frame.time - expected_time > allowed:
                    jumps.add(position / rate)
                expected_time = frame.time + frame.samples / rate
            pending += [f.to_ndarray().reshape(-1, channels) for f in to_float.resample(frame)]
            position += frame.samples
            if position - flushed >= BLOCK_FRAMES:
                yield np.concatenate(pending)
                pending, flushed = [], position
        if pending:
            yield np.concatenate(pending)


@interrupts.held()
def _peek(file: Path) -> Header | None:
    with _sound_track(file) as track:
        seconds = (track.container.duration or 0) / 1e6
        return Header(track.rate, round(seconds * track.rate)) if seconds else None


FORMAT = Format(
    lambda head, _: _container_kind(head) is not None, open_container, (".m4a", ".mp4"), _peek
)

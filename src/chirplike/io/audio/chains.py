"""Find the streams that follow one another in an Ogg or MP3 file.

libsndfile stops after the first, and where an MP3 states no length it stops at an estimate made
from the first frame's bit rate. Walking the pages and frames costs little next to decoding.
"""

import mmap
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from chirplike.io.audio import id3
from chirplike.support.errors import InputError

_MOST_LINKS = 10_000
_MOST_FALSE_STARTS = 100_000
_OGG_HEADER = 27
_OGG_FIRST_PAGE, _OGG_LAST_PAGE = 2, 4
_MPEG_SYNC = re.compile(rb"\xff[\xe2-\xff]|ID3[\2-\4]")
_MPEG_RATES = (44100, 48000, 32000)
# In kbit/s, by whether the version is MPEG-1 and by layer.
_LOW_BIT_RATES = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)
_BIT_RATES = {
    (True, 1): tuple(range(32, 449, 32)),
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (False, 1): (32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256),
    (False, 2): _LOW_BIT_RATES,
    (False, 3): _LOW_BIT_RATES,
}


@dataclass
class Link:
    """The bytes of one stream. `frames` counts its samples where no header does."""

    start: int
    stop: int
    frames: int | None = None
    damage: int | None = None  # the first byte at which something is missing


@dataclass(frozen=True)
class _MpegFrame:
    size: int
    samples: int
    kind: tuple[int, bool]  # the rate, and whether it is mono
    tag_offset: int


def find_links(file: Path, kind: str) -> list[Link]:
    """`kind` is libsndfile's name for the format. Empty if the file cannot be a chain."""
    walk = {"OGG": _ogg_links, "MP3": _mpeg_links}.get(kind)
    if walk is None:
        return []
    with file.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return [] if data[:4] == b"RIFF" else walk(data)


def _begin(links: list[Link], link: Link) -> None:
    if len(links) >= _MOST_LINKS:
        raise InputError(f"it joins over {_MOST_LINKS:,} streams. Export it as WAV or FLAC.")
    links.append(link)


def _ogg_links(data: mmap.mmap) -> list[Link]:
    """RFC 3533: a link begins with the first pages of all its streams.

    Some encoders never flag a last page, so a link may end with any page that is whole.
    """
    links: list[Link] = []
    position, previous_flags = data.find(b"OggS"), 0
    while 0 <= position <= len(data) - _OGG_HEADER:
        flags, body = data[position + 5], position + _OGG_HEADER + data[position + 26]
        end = body + sum(data[position + _OGG_HEADER : body])
        if not links or flags & ~previous_flags & _OGG_FIRST_PAGE:
            _begin(links, Link(position, end))
        links[-1].stop = min(end, len(data))
        position, previous_flags = data.find(b"OggS", end), flags
        is_whole = end == len(data) or position == end <= len(data) - _OGG_HEADER
        if end > len(data) or not (is_whole or flags & _OGG_LAST_PAGE):
            links[-1].damage = links[-1].damage or links[-1].stop
    return links


def _mpeg_links(data: mmap.mmap) -> list[Link]:
    """A link begins at a Xing or Info frame, after the frames it counts, or with another rate."""
    links: list[Link] = []
    kind, remaining = None, None
    for position, frame in _mpeg_frames(data):
        tag = data[position + frame.tag_offset : position + frame.tag_offset + 12]
        has_tag = len(tag) == 12 and tag.startswith((b"Xing", b"Info"))
        if has_tag or frame.kind != kind or remaining == 0:
            remaining = (int.from_bytes(tag[8:]) or None) if has_tag and tag[7] & 1 else None
            _begin(links, Link(position, position, None if remaining else 0))
        link, kind = links[-1], frame.kind
        if position > link.stop:
            link.damage = link.damage or link.stop
        link.stop = min(position + frame.size, len(data))
        if remaining and not has_tag:
            remaining -= 1
        elif link.frames is not None and not has_tag and position + frame.size <= len(data):
            link.frames += frame.samples
    # A lone frame is an encoder's leftover, which the decoder would not open.
    return [link for link in links if link.frames is None or link.frames > 1152]


def _mpeg_frames(data: mmap.mmap) -> Iterator[tuple[int, _MpegFrame]]:
    position, expected, false_starts = 0, -1, 0
    while false_starts < _MOST_FALSE_STARTS and (sync := _MPEG_SYNC.search(data, position)):
        position = sync.start()
        head = data[position : position + id3.HEADER_BYTES]
        if size := id3.tag_size(head):
            position += size
            continue
        frame = _mpeg_frame(head)
        if frame and (position == expected or _begins_run(data, position, frame)):
            yield position, frame
            position = expected = position + frame.size
        else:
            position, false_starts = position + 1, false_starts + 1


def _begins_run(data: mmap.mmap, position: int, first: _MpegFrame) -> bool:
    """Tags and pictures hold bytes that pass for one header, but not for three in step."""
    frame: _MpegFrame | None = first
    for _ in range(2):
        position += frame.size if frame else 0
        frame = _mpeg_frame(data[position : position + 4])
        if frame is None or frame.kind != first.kind:
            return False
    return True


def _mpeg_frame(head: bytes) -> _MpegFrame | None:
    """The frame that a header describes (ISO 11172-3 and 13818-3), if it is one."""
    if len(head) < 4 or head[0] != 0xFF or head[1] < 0xE0:
        return None
    version, layer = head[1] >> 3 & 3, 4 - (head[1] >> 1 & 3)
    bit_rate_index, rate_index, padding = head[2] >> 4, head[2] >> 2 & 3, head[2] >> 1 & 1
    if version == 1 or layer == 4 or bit_rate_index in (0, 15) or rate_index == 3:
        return None
    is_mpeg1, is_mono = version == 3, head[3] >> 6 == 3
    rate = _MPEG_RATES[rate_index] // {3: 1, 2: 2, 0: 4}[version]
    samples = 384 if layer == 1 else 1152 if layer == 2 or is_mpeg1 else 576
    slot = 4 if layer == 1 else 1
    slots = 125 * _BIT_RATES[is_mpeg1, layer][bit_rate_index - 1] * samples // (rate * slot)
    side_info = (17 if is_mono else 32) if is_mpeg1 else (9 if is_mono else 17)
    return _MpegFrame((slots + padding) * slot, samples, (rate, is_mono), 4 + side_info)

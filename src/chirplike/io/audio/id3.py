"""ID3v2 tags, which stand before the sound in MP3 and AAC files."""

from pathlib import Path

from chirplike.io.common.source import HEAD_BYTES

HEADER_BYTES = 10
_HAS_FOOTER = 0x10


def tag_size(head: bytes) -> int:
    """The bytes of the tag that begins so, or 0 if none does."""
    size = head[6:HEADER_BYTES]
    if not (head.startswith(b"ID3") and len(size) == 4 and max(size) < 128):
        return 0
    frames = sum(byte << 7 * place for place, byte in enumerate(reversed(size)))
    return HEADER_BYTES + frames + HEADER_BYTES * (head[3] == 4 and bool(head[5] & _HAS_FOOTER))


def head_after_tags(file: Path) -> bytes:
    with file.open("rb") as stream:
        position = 0
        while size := tag_size(head := stream.read(HEAD_BYTES)):
            position = stream.seek(position + size)
    return head.lstrip(b"\0") if position else head  # some writers pad after the tag

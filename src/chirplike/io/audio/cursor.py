"""Serve ranges of samples from a decoder that can only go forward."""

from collections import deque
from collections.abc import Callable, Generator, Iterator

import numpy as np

from chirplike.io.common.source import BLOCK_FRAMES
from chirplike.support import interrupts
from chirplike.support.errors import InputError

AUDIO_REMEDY = "Copy it again, or export it as WAV or FLAC."
_KEPT_VALUES = 32 * BLOCK_FRAMES  # 17 MB: how far a range may reach back without a new start

Decoding = Generator[np.ndarray, None, None]


class Cursor:
    """Keeps its place and the latest blocks, so that reading on costs only what is new."""

    def __init__(self, decode: Callable[[], Decoding]) -> None:
        self._decode = decode
        self._decoding: Decoding | None = None
        self._kept: deque[np.ndarray] = deque()
        self._first = self._end = 0  # the kept blocks hold these frames

    def blocks(self, start: int, stop: int) -> Iterator[np.ndarray]:
        while start < stop:
            if start < self._first:
                self.close()
            while self._end <= start:
                if not self._advance():
                    raise InputError(
                        f"the audio breaks off at sample {self._end:,}. {AUDIO_REMEDY}"
                    )
            end = self._end
            for block in reversed(self._kept):
                end -= len(block)
                if end <= start:
                    break
            piece = block[start - end : stop - end]
            start += len(piece)
            yield piece

    def count(self) -> int:
        while self._advance():
            pass
        return self._end

    def close(self) -> None:
        if self._decoding:
            self._decoding.close()
        self._decoding, self._first, self._end = None, 0, 0
        self._kept.clear()

    def _advance(self) -> bool:
        self._decoding = self._decoding or interrupts.between_items(self._decode())
        block = next(self._decoding, None)
        if block is None:
            return False
        self._kept.append(block)
        self._end += len(block)
        while len(self._kept) > 1 and (self._end - self._first) * block.shape[1] > _KEPT_VALUES:
            self._first += len(self._kept.popleft())
        return True


def count_warning(declared: int, frames: int) -> str:
    return f"the header gives {declared:,} samples but the file holds {frames:,}; used those"

"""Show libsndfile a file as it needs to see it: one stream of a chain, or a repaired header."""

import io
from contextlib import suppress
from pathlib import Path
from typing import Any

from chirplike.io.audio.chains import Link
from chirplike.io.audio.wav_header import SizeRepair

# An MP3's bit rate varies at most 20-fold, so an estimate from this much more is never short.
_OVERSTATEMENT = 32


class FileView(io.FileIO):
    def __init__(self, file: Path, repair: SizeRepair | None, link: Link | None) -> None:
        super().__init__(file)
        # Without this, soundfile takes any name that ends in ".raw" for headerless audio.
        self.name = ""
        self._repair = repair
        self._start = link.start if link else 0
        self._size = link.stop - link.start if link else file.stat().st_size
        self._shown_size = self._size * (_OVERSTATEMENT if link and link.frames else 1)
        self._fault: OSError | None = None
        self.seek(0)

    def __exit__(self, *details: Any) -> None:
        super().__exit__(*details)
        if self._fault:
            raise self._fault

    def tell(self) -> int:
        return super().tell() - self._start

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        target = offset + (0, self.tell(), self._shown_size)[whence]
        # A damaged header sends libsndfile anywhere, and its callback cannot pass an error on.
        if target >= 0:
            with suppress(OSError, OverflowError):
                super().seek(self._start + target)
        return self.tell()

    def readinto(self, buffer: Any) -> int:
        position, view = self.tell(), memoryview(buffer)
        if self._size < position < self._shown_size:  # the decoder looks for a tag at the end
            view[:] = bytes(len(view))
            return self.seek(len(view), io.SEEK_CUR) - position
        try:
            count = super().readinto(view[: max(0, self._size - position)]) or 0
        except OSError as error:  # libsndfile would take it for the end of the sound
            self._fault = self._fault or error
            return 0
        if self._repair:
            for index, byte in enumerate(self._repair.replacement, self._repair.offset - position):
                if 0 <= index < count:
                    view[index] = byte
        return count

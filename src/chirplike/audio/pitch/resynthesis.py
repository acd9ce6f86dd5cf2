"""The fitted sound of a run of frames."""

import numpy as np

from chirplike.audio.chunks import Piece
from chirplike.audio.pitch.kernels.frames import add_waveforms
from chirplike.audio.pitch.measures import VoiceFrames


def resynthesis(
    voice: VoiceFrames, centres: np.ndarray, hop: float, rate: float, count: int
) -> Piece:
    """Each frame fades into its neighbours, but reaches no further than its own window."""
    piece, reaches = Piece.silent(count), np.fmin(hop, voice.length_s * rate / 2)
    unit = np.nanmax(voice.amplitudes, initial=0) or 1.0  # single precision has a narrow range
    amplitudes = voice.amplitudes / unit * np.exp(1j * voice.phases)
    frames = centres.astype(float), reaches, voice.shapes, amplitudes, voice.p
    add_waveforms(piece.sound, piece.weight, float(rate), *map(np.ascontiguousarray, frames))
    piece.sound[:] *= unit
    return piece

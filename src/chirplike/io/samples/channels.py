"""Choose one channel of a sound. Their mean is neither of two speakers, and between spaced
microphones it cancels some frequencies."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from chirplike.io.common.faults import listing
from chirplike.io.common.source import BLOCK_FRAMES, MEAN, NONE, Selection, Source
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_MOST_BLOCKS = 256  # that are compared: all of six minutes, or as much from all over a longer sound
_ALIKE = 0.99  # of the greatest power. The first such channel is taken, whatever the rounding
_FRAME = 4096  # resolves a voice's harmonics, and outlasts the delay between microphones
# Two microphones in a room fade independently. By chance, one is then 15 dB above the other in
# cells of the spectrogram that hold 6% of its power. Four times that is another sound.
_ABOVE, _OWN_SHARE = 10**1.5, 0.25
_MATTERS = 0.02  # of a channel's power, in an octave. There two microphones differ by up to 10 dB
_IDLE = 0.01  # of the chosen channel's power: what is fainter is an unused input's noise
# Of the most that there can be. One of I and Q leads throughout; between microphones, each leads at
# some frequencies. A receiver's noise also fills the band, where a room's falls away.
_TURNING = 0.75
# A receiver's mirror image is weaker than this. Two microphones come as near to a quarter of a
# cycle apart, and to one level, for a few tones in a hundred and for no broader sound.
_IMAGE = 0.01
_SURELY = 7.0  # over ln(cells): noise exceeds that in one spectrogram of a thousand
_SHORT_FRAMES = (32, 256)  # in which a sweep through 0 Hz stays on one side


def one_channel(source: Source, selection: Selection, remarks: Remarks) -> Source:
    """The one that is asked for, or else the strongest. For their mean, all stay."""
    selection.refuse_variable()
    if selection.column is not None:
        raise InputError("audio has channels, not columns. Leave column unset, and set channel.")
    if {selection.time, selection.time_unit, selection.error, selection.series} - {None, NONE}:
        raise InputError(
            "audio has no columns. Leave time, time_unit, error and series unset for it."
        )
    wanted, count = selection.channel, source.channels
    if isinstance(wanted, int) and wanted > count:
        raise InputError(
            f"there is no channel {wanted}. Set channel to one of: {listing(range(1, count + 1))}."
        )
    if selection.iq and not source.is_complex:
        return _as_parts(source, wanted or 1, remarks)
    if count == 1 or wanted == MEAN:
        remarks.notes += [f"averaged {count} channels"] * (count > 1)
        return source
    number = int(wanted or _strongest(source, remarks))
    remarks.notes.append(f"used channel {number} of {count}" + ", the strongest" * (not wanted))
    return replace(
        source,
        blocks=lambda *span: (block[:, number - 1 : number] for block in source.blocks(*span)),
        channels=1,
        channel=number,
    )


def _as_parts(source: Source, first: int | str, remarks: Remarks) -> Source:
    if isinstance(first, str) or first == source.channels:
        raise InputError(
            f"iq is set, but no channel follows channel {first} to be Q. "
            "Leave iq unset, or set channel to that of I."
        )
    remarks.notes.append(f"used channel {first} as I and {first + 1} as Q")
    return replace(
        source,
        blocks=lambda *span: (
            x[:, first - 1 : first + 1].copy().view(complex) for x in source.blocks(*span)
        ),
        channels=1,
        is_complex=True,
    )


def _strongest(source: Source, remarks: Remarks) -> int:
    """Of the whole sound, so that every window and command gets the same."""
    count, size = source.count(), min(BLOCK_FRAMES, 16 * BLOCK_FRAMES // source.channels)

    def block(start: int) -> np.ndarray:
        values = np.vstack(list(source.blocks(start, min(start + size, count)))).T.real.copy()
        values[~np.isfinite(values)] = 0
        return values - values.mean(axis=1, keepdims=True)

    starts, found = range(0, count, size * (1 + count // (size * _MOST_BLOCKS))), []
    with suppress(InputError):  # damage further on need not spoil the window that is wanted
        for start in starts:
            found.append(np.square(block(start)).sum(axis=1))
    if not np.any(energies := np.array(found)):
        return 1
    best = int(np.argmax(energies.sum(axis=0) >= _ALIKE * energies.sum(axis=0).max()))
    others, is_used = list[int](), energies.max(axis=0) > _IDLE * energies[:, best].max()
    for loudest in np.unique(places := energies.argmax(axis=0)):
        values = block(starts[loudest])
        own = np.flatnonzero((places == loudest) & is_used)
        others += [int(c) + 1 for c in own if _is_unlike(values[c], values[best])]
        if (
            best in own
            and source.channels == 2
            and not source.is_complex
            and _are_in_quadrature(values)
        ):
            raise InputError(
                "the channels look like I and Q, and one alone loses the sign of each frequency. "
                "If they are, set iq (--iq). If not, set channel (--channel 1)."
            )
    if others:
        remarks.warn(
            "channel",
            f"used channel {best + 1}, the strongest, but channel {listing(sorted(others))} is "
            "unlike it, as if from another source or sensor; set channel to choose",
        )
    return best + 1


def _is_unlike(other: np.ndarray, chosen: np.ndarray) -> bool:
    """Whether it has a sound of its own, or another sensor's spectrum, whatever its gain."""
    size = min(_FRAME, len(chosen))
    frames = np.lib.stride_tricks.sliding_window_view([other, chosen], size, axis=1)
    cells = np.abs(np.fft.rfft(frames[:, :: -(-size // 2)] * np.hanning(size))) ** 2 + 1e-300
    theirs, ours = cells / cells.sum(axis=(1, 2), keepdims=True)
    # Below the eighth bin, an octave has too few to be compared.
    cuts = np.append(0, 2 ** np.arange(3, (cells.shape[2] - 1).bit_length()))
    octaves = np.add.reduceat([theirs.sum(axis=0), ours.sum(axis=0)], cuts, axis=1)
    highest = octaves.max(axis=0)
    differs = ((highest > _ABOVE * octaves.min(axis=0)) & (highest > _MATTERS)).any()
    return bool(differs or theirs[theirs > _ABOVE * ours].sum() > _OWN_SHARE)


def _are_in_quadrature(values: np.ndarray) -> bool:
    first, second = np.fft.rfft(values * np.hanning(values.shape[1]))
    low, high = (np.median(half) for half in np.array_split(np.abs(first) ** 2, 2))
    most = np.linalg.norm(first) * np.linalg.norm(second)
    turns = abs(np.vdot(first, second).imag) > _TURNING * most and low < _ABOVE * high
    return bool(turns) or _has_no_image(values)


def _has_no_image(values: np.ndarray) -> bool:
    """Whether, as one complex signal, what stands above the noise has no mirror image."""
    signal = values[0] + 1j * values[1]
    for size in {min(size, len(signal)) for size in (*_SHORT_FRAMES, _FRAME)}:
        frames = np.lib.stride_tricks.sliding_window_view(signal, size)[:: -(-size // 2)]
        cells = np.abs(np.fft.fft(frames * np.hanning(size))) ** 2
        # The window spreads a line at 0 Hz, or at the Nyquist frequency, over both sides.
        inner = np.arange(2, size // 2 - 1)
        image, own = np.sort([cells[:, inner], cells[:, -inner]], axis=0)
        noise = np.median(cells) / np.log(2)
        is_heard = own > noise * (np.log(cells.size) + _SURELY)
        doubt = 2 * noise * is_heard.sum() ** 0.5
        if np.sum(image[is_heard] - noise) + doubt < _IMAGE * own[is_heard].sum():
            return True
    return False

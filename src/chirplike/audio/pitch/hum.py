"""Steady tones behind a voice, such as the mains' hum: find them, and follow their drift.

A tone is hum if it is there in the quiet moments, and no stronger in the loud ones. The partials
of a held or a dying note are what makes the loud moments loud, so they stay. Under a sound that
never pauses, only the mains can be told from a partial.
"""

import numpy as np
from scipy import fft, ndimage

from chirplike.audio.pitch.scales import Scales
from chirplike.audio.tones import OVERLAP, Hum, Stft, powers_of

# Tones are sought in windows of 0.2 s, which show the floor between the multiples of 50 Hz. A third
# of that still parts those multiples, and fits into a consonant.
_WINDOW_STEPS, _SHORTER = 20, 3
_FEWEST_FRAMES = 3 * OVERLAP  # of fewer, the lower quartile is too uncertain
_HIGHEST = 5000.0  # Hz; the network hears nothing above
_DRIFT_S = 0.5  # in which the mains' tenth multiple keeps its phase
_LOBE, _AROUND = 2, 6  # bins on each side: of a tone's own peak, and of its surroundings
_STANDS_OUT = 10.0  # noise's lower quartile is hardly ever so far above its neighbours'
_SAME = 2.0  # powers within this factor are alike
_FAINTEST = 10**-5.5  # of the file's power; below it, a tone changes no measure of a voice
_WORTH_TAKING = 10  # times that, for all tones together
_QUARTER_TONE = 0.03  # to which a candidate's pitch is good
_MAINS, TOLERANCE = (50, 60), 0.005  # grids hold their frequency better than this


def may_be_left(hum: Hum, f0: np.ndarray, powers: np.ndarray) -> np.ndarray:
    """Which pitches (frames, candidates) are a tone's, where less is left than was taken."""
    near = np.abs(f0[..., None] / hum.hz - 1) < _QUARTER_TONE
    return near.any(axis=-1) & (_SAME * powers < hum.powers.sum())[:, None]


def find_hum(samples: np.ndarray, rate: float, scales: Scales, file_power: float) -> Hum:
    """The samples are finite and centred."""
    short = fft.next_fast_len(round(_WINDOW_STEPS * scales.step / _SHORTER / OVERLAP) or 1, True)
    hop, unit = _SHORTER * short, np.abs(samples).max(initial=0)
    nothing = Hum(np.zeros(0), np.zeros((0, 1), complex), hop, rate)
    if len(samples) < (OVERLAP + _FEWEST_FRAMES) * hop or not unit or short < _AROUND:
        return nothing
    samples, file_power = (samples / unit).astype(np.float32), file_power / unit / unit
    reach = min(_HIGHEST * scales.speed, 0.45 * rate), _DRIFT_S / scales.speed
    frames, faintest = Stft(samples, rate, hop, *reach), _FAINTEST * file_power
    powers = np.abs(frames.spectra) ** 2 / 2
    bins, pauses = _steady_bins(powers, file_power)
    means = powers.mean(axis=1)
    if not pauses:
        at_mains = np.abs(bins[:, None] - np.array(_MAINS) / frames.bin_hz).min(axis=1) < 1
        bins = bins[at_mains & (_STANDS_OUT * means[bins] < means.sum())]
    if np.median(powers[bins], axis=1).sum() < _WORTH_TAKING * faintest:
        return nothing
    hz, amplitudes = frames.followed(frames.finely(bins), faintest)
    mains = mains_of(hz, powers_of(amplitudes))
    if not (pauses or mains):
        return nothing

    # A voice may hide most of the mains' multiples, but one that is heard tells where all lie.
    if mains and mains > _SHORTER**2 * frames.bin_hz:
        strongest = hz[np.argmax(powers_of(amplitudes) * is_multiple(hz, mains))]
        spacing = strongest / np.rint(strongest / mains)
        multiples = spacing * np.arange(1, frames.top // spacing)
        nearest = multiples[np.abs(multiples[:, None] - hz).argmin(axis=0)]
        hz = np.where(np.abs(hz - nearest) < frames.bin_hz / 2, nearest, hz)
        hz, amplitudes = frames.followed(hz, faintest)
        hidden = multiples[(np.abs(multiples[:, None] - hz) > spacing / 2).all(axis=1)]
        if pauses:
            hidden, more = Stft(samples, rate, short, *reach).followed(hidden, faintest)
            more = more.take(_SHORTER * np.arange(amplitudes.shape[1]), axis=1, mode="clip")
        else:  # a note that is held on the mains' multiples must keep its partials
            is_clear = np.abs(multiples / frames.bin_hz - means.argmax()).min() > 1
            weaker = means[np.rint(hidden / frames.bin_hz).astype(int)] < _SAME * means[bins].max()
            hidden, more = frames.followed(hidden[weaker & is_clear], faintest)
        hz, amplitudes = np.r_[hz, hidden], np.vstack([amplitudes, more])
    is_worth_taking = powers_of(amplitudes).sum() > _WORTH_TAKING * faintest
    return Hum(hz, unit * amplitudes, hop, rate) if is_worth_taking else nothing


def mains_of(hz: np.ndarray, powers: np.ndarray) -> int | None:
    """50 or 60, if its multiples hold most of the tones' power."""
    shares = [powers @ is_multiple(hz, mains) for mains in _MAINS]
    return _MAINS[np.argmax(shares)] if max(shares) > powers.sum() / 2 else None


def is_multiple(hz: np.ndarray, mains: int) -> np.ndarray:
    return np.abs(hz - mains * np.rint(hz / mains)) < np.minimum(TOLERANCE * hz, mains / 20)


def _steady_bins(powers: np.ndarray, file_power: float) -> tuple[np.ndarray, bool]:
    """The bins that may hold hum, and whether another sound comes and goes over them."""
    powers[:_LOBE] = 0  # an offset's own lobe
    order, quartile = np.argsort(powers.sum(axis=0)), powers.shape[1] // 4
    softest, loudest = (powers[:, rows].mean(axis=1) for rows in np.array_split(order, 8)[::7])
    quiet = np.minimum(np.partition(powers, quartile)[:, quartile], softest)
    peaks = quiet == ndimage.maximum_filter1d(quiet, 2 * _LOBE + 1)
    peaks &= quiet > np.maximum(_STANDS_OUT * _usual_around(quiet), _FAINTEST * file_power)
    peaks[: 2 * _LOBE] = peaks[-_LOBE:] = False
    gained = np.maximum(loudest - quiet, 0)
    peaks &= gained < _SAME * quiet + _STANDS_OUT * _usual_around(gained)
    apart = ~ndimage.binary_dilation(peaks, iterations=_LOBE)
    pauses = loudest[apart].sum() > max(_SAME * softest[apart].sum(), softest.sum())
    is_one_long_pause = _SAME * loudest.sum() < file_power
    return np.flatnonzero(peaks), bool(pauses or is_one_long_pause)


def _usual_around(powers: np.ndarray) -> np.ndarray:
    """The lower tercile, as the lobes of a buzz fill half of the bins."""
    return ndimage.percentile_filter(powers, 33, 2 * _AROUND + 1, mode="mirror")

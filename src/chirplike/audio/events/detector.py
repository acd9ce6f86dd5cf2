"""The sounds of one scene, each judged by itself."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirplike.audio.events import grouping
from chirplike.audio.events.harmonics import are_in_tune, harmonics
from chirplike.audio.events.patches import Patch, patch_within, patches
from chirplike.audio.events.scene import Scene
from chirplike.audio.events.sound import CALL, CLICK, OUTSIDE, Sound
from chirplike.audio.events.spectrogram import Band
from chirplike.audio.events.verdicts import worth_a_look
from chirplike.models.ridges.follower import Ridge

LISTED = 40.0  # of evidence, which plain noise reaches less than once in 10⁹ samples
_CLICK_SAMPLES = 12  # for half of its energy: a few cycles at most, with no shape to measure
_WHOLE = 0.6  # of a sound's length, that one note takes if the sound is one call
_KNOWN, _CHAIN = 10, 3.0  # whole calls that tell how long one can be, and a factor to spare
_LEAK = 30.0  # a Hann window passes less than this from a bin and a half away
_RIVAL_SNR = 100.0  # a fainter partial's frequency is too vague to say whose it is
_RIVAL_LEVEL = 10**-2.5  # of the louder sound; below that lie its distortions
# A ridge so steady and so clear is known well enough to be out of tune, though it keeps time.
_CLEAN_FLUTTER_DB, _CLEAN_CONTRAST = 1.5, 1000.0


class Examined(NamedTuple):
    sound: Sound
    notes: list[Ridge]
    is_clean: bool = False

    @property
    def spanned(self) -> float:
        """The share of its length that its longest note takes."""
        return max((np.ptp(note.times) for note in self.notes), default=0) / self.sound.length


class Detector:
    def __init__(self, scene: Scene, window: int, band: Band, rate: float) -> None:
        self._scene, self.spectrogram = scene, scene.spectrogram(window, band, rate)
        self.background = self.spectrogram.unit.astype(float) * scene.unit**2
        self._examined: dict[Patch, Examined] = {}

    def sounds(self, hold: float | None) -> list[Sound]:
        """In order of time."""
        found = patches(self.spectrogram)
        inside, outside = ([p for p in found if p.is_inside is side] for side in (True, False))
        inside = self._grouped(inside, hold)
        if hold is None:
            inside = self._without_chains(inside)
        outside = [patch for patch in outside if patch.evidence >= LISTED]
        outside = grouping.at_once(self._in_sequence(outside, hold), lambda _, __, within: within)
        sounds = [each.sound for each in self._all_examined(inside)]
        sounds = [self._without_rivals(sound, sounds) for sound in sounds]
        beyond = [self._plain(patch) for patch in outside]
        sounds = [sound for sound in sounds if not self._is_leakage(sound, beyond)]
        return sorted([*sounds, *_not_of(sounds, beyond)], key=lambda sound: sound.first)

    def selected(self, span: range, band: Band) -> Sound | None:
        """All that stands above the background in a time and a band, as one sound."""
        patch = patch_within(self.spectrogram, span, band)
        if not patch or patch.evidence < LISTED / 2:  # no search has had the chance to err
            return None
        sound = self._plain(patch)
        sound = replace(sound, first=max(sound.first, span.start), stop=min(sound.stop, span.stop))
        return replace(self._looked_at(sound, []).sound, verdict=CALL) if sound.length > 0 else None

    def _looked_at(self, sound: Sound, others: list[Band]) -> Examined:
        """With what its ridge shows. The bands of `others` hold none of its harmonics."""
        stft, is_first = self._scene.stft(sound, sound.span), not sound.window
        if stft.spread() < _CLICK_SAMPLES:
            return Examined(replace(sound, verdict=CLICK), [])
        notes = stft.notes()
        sound = replace(sound, window=stft.window, contrast=stft.contrast(notes) if notes else 0)
        if not sound.is_tonal:
            # The harmonics of a short sweep beat in the window that makes the whole sharpest.
            may_part = is_first and sound.snr > _CLEAN_CONTRAST and sound.length < 8 * sound.window
            longer = replace(sound, window=2 * sound.window)
            return self._looked_at(longer, others) if may_part else Examined(sound, [])
        number, shares = harmonics(stft, notes, others)
        frequencies, powers = np.hstack([(note.frequencies, note.powers) for note in notes])
        fundamental = float(np.average(frequencies, weights=powers)) / number
        sound = replace(sound, fundamental=fundamental, shares=tuple(shares), harmonic=number)
        is_clean = sound.contrast > _CLEAN_CONTRAST and stft.flutter(notes) < _CLEAN_FLUTTER_DB
        return Examined(sound, notes, is_clean)

    def _grouped(self, found: list[Patch], hold: float | None) -> list[Patch]:
        # First, or a chain of a call's faint partials could lead from one call to the next.
        found = grouping.at_once(found, _is_trace)
        found = grouping.at_once(self._in_sequence(found, hold), self._belongs)
        return [patch for patch in self._in_sequence(found, hold) if patch.evidence >= LISTED]

    def _without_chains(self, found: list[Patch]) -> list[Patch]:
        """Echoes and rustling can tie short calls into a sound far longer than any whole call."""
        examined = self._all_examined(found)
        whole = [each.sound.length for each in examined if each.spanned > _WHOLE]
        if len(whole) < _KNOWN:
            return found
        longest, kept = _CHAIN * np.quantile(whole, 0.9), []
        for patch, each in zip(found, examined, strict=True):
            is_chain = each.sound.length > longest and each.spanned < _WHOLE and patch.parts
            kept += self._grouped(list(patch.parts), 0) if is_chain else [patch]
        return kept

    def _all_examined(self, found: list[Patch]) -> list[Examined]:
        sounds = [self._plain(patch) for patch in found]
        return [
            self._examine(patch) if may_be_call else Examined(sound, [])
            for patch, sound, may_be_call in zip(found, sounds, worth_a_look(sounds), strict=True)
        ]

    def _in_sequence(self, found: list[Patch], hold: float | None) -> list[Patch]:
        frames = hold and hold / self.spectrogram.hop
        return grouping.in_sequence(found, self.spectrogram.unit, frames)

    def _plain(self, patch: Patch) -> Sound:
        centres, window = self.spectrogram.centres, self.spectrogram.window
        first = max(centres[patch.frames[0]] - centres.step // 2, 0)
        stop = min(centres[patch.frames[-1]] + centres.step // 2, len(self._scene.samples))
        before, after = np.searchsorted(self._scene.walls, [first - window, stop + window])
        centre = np.average(np.arange(len(patch.spectrum)), weights=patch.spectrum)
        return Sound(
            first=first,
            stop=stop,
            low=max(patch.bins.start - 0.5, 0.25) / window,
            high=(patch.bins.stop - 0.5) / window,
            centre=max(float(centre), 0.25) / window,
            level=patch.level,
            snr=patch.snr,
            evidence=patch.evidence,
            background=self.background,
            verdict=CALL if patch.is_inside else OUTSIDE,
            is_cut=bool(before < after),
        )

    def _examine(self, patch: Patch) -> Examined:
        if patch not in self._examined:
            self._examined[patch] = self._looked_at(self._plain(patch), [])
        return self._examined[patch]

    def _belongs(self, host: Patch, guest: Patch, is_within: bool) -> bool:
        """Whether a fainter patch is a partial of the louder, and not another animal's call."""
        is_clear = guest.snr > _RIVAL_SNR and guest.level > _RIVAL_LEVEL * host.level
        if not is_clear or grouping.apart(host.bins, guest.bins) <= 1:
            return is_within
        louder, fainter = self._examine(host), self._examine(guest)
        share = fainter.sound.length / louder.sound.length
        if not louder.sound.is_tonal:  # a bat's call is short and sharp beside an insect's buzz
            return is_within and (share > 1 / 4 or guest.snr < host.snr)
        keeps_time = is_within and share > 0.6 and not (louder.is_clean and fainter.is_clean)
        if keeps_time or not fainter.sound.is_clearly_tonal:
            return is_within
        ridge = max(fainter.notes, key=lambda note: note.powers.sum())
        in_tune = are_in_tune(ridge, louder.notes, louder.sound.harmonic)
        return is_within if in_tune is None else in_tune

    def _is_leakage(self, sound: Sound, beyond: list[Sound]) -> bool:
        """Whether it is only what the window leaks into the band from a sound outside it."""
        leak = 3 / self.spectrogram.window
        return sound.high - sound.low < leak and any(
            2 * sound.gap(other) < -sound.length
            and max(sound.low - other.high, other.low - sound.high) < leak
            and other.level > _LEAK * sound.level
            for other in beyond
        )

    def _without_rivals(self, sound: Sound, sounds: list[Sound]) -> Sound:
        """Another animal's call may have been taken for one of its harmonics."""
        if np.count_nonzero(sound.shares) < 2:
            return sound
        rivals = [
            other.band
            for other in sounds
            if sound.gap(other) < 0 and sound.apart(other) > 1 and other.is_clearly_tonal
        ]
        return self._looked_at(sound, rivals).sound if rivals else sound


def _is_trace(host: Patch, guest: Patch, is_within: bool) -> bool:
    return is_within and guest.level < _RIVAL_LEVEL * host.level


def _not_of(sounds: list[Sound], beyond: list[Sound]) -> list[Sound]:
    """Less what is only the fainter part, or the fundamental, of a sound in the band."""

    def is_part(part: Sound, sound: Sound) -> bool:
        is_within = 2 * part.gap(sound) < -part.length and part.evidence < sound.evidence
        is_below = 2 * part.gap(sound) < -sound.length and part.low < sound.fundamental < part.high
        return is_within or (is_below and sound.is_clearly_tonal and part.length < 4 * sound.length)

    return [part for part in beyond if not any(is_part(part, sound) for sound in sounds)]

"""The sounds of one scene, each judged by itself."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chirplike.audio.events import grouping
from chirplike.audio.events.harmonics import are_in_tune
from chirplike.audio.events.look import Look
from chirplike.audio.events.patches import LISTED, Patch, patch_within, patches
from chirplike.audio.events.pulses import in_pulses
from chirplike.audio.events.scene import Scene
from chirplike.audio.events.sound import CALL, NOISE, OUTSIDE, Sound
from chirplike.audio.events.spectrogram import Band, Spectrogram
from chirplike.audio.events.verdicts import shadowed
from chirplike.audio.tones import Hum

_WHOLE = 0.6  # of a sound's length, that one note takes if the sound is one call
_KNOWN, _CHAIN = 10, 3.0  # whole calls that tell how long one can be, and a factor to spare
_LEAK, _LEAK_BINS = 30.0, 3  # a Hann window passes less than the first from half as many bins away
_RIVAL_SNR = 100.0  # a fainter partial's frequency is too vague to say whose it is
_RIVAL_LEVEL = 10**-2.5  # of the louder sound; below that lie its distortions


class Detector:
    spectrogram: Spectrogram

    def __init__(
        self, scene: Scene, window: int, band: Band, rate: float, above: "Detector | None" = None
    ) -> None:
        """A lower band takes the scene, and the background above it, from the search `above`."""
        known = above.spectrogram.unit if above else None
        self.spectrogram = Spectrogram(scene.samples, scene.walls, window, band, rate, known)
        self.hum: Hum | None = (
            above.hum if above else scene.steady_tones(self.spectrogram.background)
        )
        if self.hum and not above:
            scene = scene.without(self.hum, 0, range(len(scene.samples)))
            self.spectrogram = Spectrogram(scene.samples, scene.walls, window, band, rate)
        self.background = self.spectrogram.whole.astype(float) * scene.unit**2
        self.scene, self._rate, self._looks = scene, rate, dict[Patch, Look]()
        self.bands, self._is_lower = [self.spectrogram.bins], bool(above)

    def sounds(self, hold: float | None, above: Sequence[Sound] = ()) -> list[Sound]:
        """Band by band, less the parts of those that were found before or `above`."""
        found, sounds = patches(self.spectrogram, self.bands), list(above)
        outside = [patch for patch in found if patch.band < 0 and patch.evidence >= LISTED]
        outside = grouping.at_once(self._in_sequence(outside, hold), lambda _, __, within: within)
        beyond = [self._plain(patch) for patch in outside]
        for band in range(len(self.bands)):
            own = self._of_band([patch for patch in found if patch.band == band], hold, sounds)
            own = [sound for sound in own if not self._is_leakage(sound, beyond)]
            sounds += [replace(x, verdict=NOISE) if self._is_gust(x, beyond) else x for x in own]
        return sounds + [part for part in beyond if not _is_part(part, sounds)]

    def _of_band(self, found: list[Patch], hold: float | None, above: list[Sound]) -> list[Sound]:
        found = [
            x for x in self._grouped(found, hold) if not (above and _is_part(self._plain(x), above))
        ]
        looks = self._all_examined(found, above)
        if hold is None and (parted := self._without_chains(found, looks)) != found:
            looks = self._all_examined(parted, above)
        looks = [part for look in looks for part in self._parts(look, hold)]
        seen = [look.sound for look in looks if look.stft]
        return [self._finished(look, seen) for look in looks]

    def selected(self, span: range, band: Band) -> Sound | None:
        """All that stands above the background in a time and a band, as one sound."""
        patch = patch_within(self.spectrogram, span, band)
        if not patch or patch.evidence < LISTED / 2:  # no search has had the chance to err
            return None
        sound = self._plain(patch)
        sound = replace(sound, first=max(sound.first, span.start), stop=min(sound.stop, span.stop))
        if sound.length <= 0:
            return None
        look = Look.at(self.scene, sound)
        pulses = in_pulses(sound, look.stft, np.inf)[0].pulses if look.stft else ()
        return replace(look.traced(self.scene), verdict=CALL, pulses=pulses)

    def _parts(self, look: Look, hold: float | None) -> list[Look]:
        parts = in_pulses(look.sound, look.stft, hold) if look.stft else [look.sound]
        if len(parts) == 1:
            return [replace(look, sound=parts[0])]
        return [Look.at(self.scene, replace(part, harmonic=0, shares=())) for part in parts]

    def _grouped(self, found: list[Patch], hold: float | None) -> list[Patch]:
        # First, or a chain of a call's faint partials could lead from one call to the next.
        found = grouping.at_once(found, _is_trace)
        found = grouping.at_once(self._in_sequence(found, hold), self._belongs)
        return [patch for patch in self._in_sequence(found, hold) if patch.evidence >= LISTED]

    def _without_chains(self, found: list[Patch], examined: list[Look]) -> list[Patch]:
        """Echoes and rustling can tie short calls into a sound far longer than any whole call."""
        whole = [each.sound.length for each in examined if each.spanned > _WHOLE]
        if len(whole) < _KNOWN:
            return found
        longest, kept = _CHAIN * np.quantile(whole, 0.9), []
        for patch, each in zip(found, examined, strict=True):
            is_chain = each.sound.length > longest and each.spanned < _WHOLE and patch.parts
            kept += self._grouped(list(patch.parts), 0) if is_chain else [patch]
        return kept

    def _all_examined(self, found: list[Patch], above: list[Sound]) -> list[Look]:
        sounds = [self._plain(patch) for patch in found]
        # An echo, or what lies in a shadow however tonal it is, needs no look.
        verdicts = shadowed(sounds + above, self._rate, [True] * len(sounds + above))
        return [
            self._examine(patch) if verdict == CALL else Look(sound)
            for patch, sound, verdict in zip(found, sounds, verdicts, strict=False)
        ]

    def _in_sequence(self, found: list[Patch], hold: float | None) -> list[Patch]:
        frames = hold and hold / self.spectrogram.hop
        return grouping.in_sequence(found, self.spectrogram.unit, frames)

    def _plain(self, patch: Patch) -> Sound:
        centres, window = self.spectrogram.centres, self.spectrogram.window
        first = max(centres[patch.frames[0]] - centres.step // 2, 0)
        stop = min(centres[patch.frames[-1]] + centres.step // 2, len(self.scene.samples))
        before, after = np.searchsorted(self.scene.walls, [first - window, stop + window])
        centre = np.arange(len(patch.spectrum)) @ patch.spectrum / patch.spectrum.sum()
        band = self.bands[patch.band]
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
            verdict=OUTSIDE if patch.band < 0 else CALL,
            is_cut=bool(before < after),
            hum=self.hum,
            foot=band.start / window,
            is_at_edge=patch.bins.start <= band.start or patch.bins.stop >= band.stop,
        )

    def _examine(self, patch: Patch) -> Look:
        if patch not in self._looks:
            self._looks[patch] = Look.at(self.scene, self._plain(patch))
        return self._looks[patch]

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
        """Whether it is only the skirt of a far stronger sound just outside the band."""
        leak, power = _LEAK_BINS / self.spectrogram.window, _power(sound)
        is_narrow = min(sound.centre - sound.low, sound.high - sound.centre) < leak
        return (
            sound.is_at_edge
            and is_narrow
            and any(
                sound.gap(other) < 0
                and max(sound.low - other.high, other.low - sound.high) < leak
                and _power(other) > _LEAK * power
                for other in beyond
            )
        )

    def _is_gust(self, sound: Sound, beyond: list[Sound]) -> bool:
        """Wind and knocks reach down to 0 Hz, which no voice does."""
        if not (self._is_lower and sound.is_at_edge) or sound.is_clearly_tonal:
            return False
        return any(sound.gap(x) < 0 and x.low < 1.5 / self.spectrogram.window for x in beyond)

    def _finished(self, look: Look, seen: list[Sound]) -> Sound:
        """Another animal's call may have been taken for one of its harmonics."""
        sound = look.sound
        if np.count_nonzero(sound.shares) > 1:
            at_once = (other for other in seen if sound.gap(other) < 0 and other.is_clearly_tonal)
            rivals = [other.band for other in at_once if sound.apart(other) > 1]
            look = look.beside(rivals) if rivals else look
        return look.traced(self.scene, seen) if look.stft else sound


def _power(sound: Sound) -> float:
    return sound.level * sound.background[round(2 * len(sound.background) * sound.centre)]


def _is_trace(host: Patch, guest: Patch, is_within: bool) -> bool:
    return is_within and guest.level < _RIVAL_LEVEL * host.level


def _is_part(part: Sound, sounds: Sequence[Sound]) -> bool:
    """Whether it is only the fainter part, or the fundamental, of a sound in another band."""

    def is_of(sound: Sound) -> bool:
        share = 1 if part.apart(sound) < 2 else _RIVAL_LEVEL  # an octave away, it may be a rival
        is_within = 2 * part.gap(sound) < -part.length and part.evidence < share * sound.evidence
        is_below = 2 * part.gap(sound) < -sound.length and part.low < sound.fundamental < part.high
        return is_within or (is_below and sound.is_clearly_tonal and part.length < 4 * sound.length)

    return any(is_of(x) for x in sounds if x.first < part.stop and part.first < x.stop)

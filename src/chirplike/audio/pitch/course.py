"""The rough pitch of a whole recording: its range, its path, and what is doubtful about them."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from chirplike.audio.pitch.candidates import Candidates
from chirplike.audio.pitch.evidence import STRIDE
from chirplike.audio.pitch.path import choose_path
from chirplike.support.flags import Flag

_BREAK = 0.25  # octaves between two frames; no glide is so fast, so a new note has begun
_SURE_FRAMES = 6  # a note has this many frames' worth of probability: a short vowel
# Syllables lie within the second of a sentence's loudest vowel, and most within the first. Between
# the two, a note is the same voice only if it keeps to that voice's range.
_SOFT_DB, _FAINT_DB = 18, 27
_HEADROOM = 2**0.5  # half an octave around the sure notes takes in the doubtful ends of others
_EDGE = 1.03  # the path's pitch is good to a quarter tone, so one at a range's edge may stray out
_BRIEF_GAP = 4  # frames in which a voice can change its register, but not say a consonant
_NOTABLE_SHARE, _NOTABLE_FRAMES = 0.04, 5  # that are left unvoiced: a short vowel
# Healthy speech creaks for a moment now and then. An octave is worth a warning once it is in doubt
# for a whole syllable, and for enough of the voice to shift its range.
_DOUBTFUL_SHARE, _SYLLABLE = 0.1, 15
_RIVAL = 0.1  # the chance of another octave from which a frame is in doubt
_ECHOING = 0.95  # twenty to one, since a rough or breathy voice has some of the marks of a room
_TIMES_NAMED = 3


@dataclass(frozen=True)
class Course:
    """One value per frame of the path."""

    candidates: Candidates
    step_s: float
    f0_range: tuple[float, float]
    f0: np.ndarray  # NaN where unvoiced
    outside: np.ndarray  # the pitch of sure notes where they leave the range, and NaN elsewhere
    faint: np.ndarray  # whether a pitch was left out as background

    @classmethod
    def through(
        cls, candidates: Candidates, step_s: float, limits: tuple[float, float], find_range: bool
    ) -> "Course":
        """The range is `limits`, or else the part of them that the sure notes need."""
        free = choose_path(candidates, (0, np.inf))
        faint = _in_faint_notes(candidates, free)
        candidates, free = candidates.without(faint[:, None]), np.where(faint, np.nan, free)
        sure = np.where(_in_sure_notes(candidates, free), free, np.nan)
        low, high = _range_around(sure, limits) if find_range else limits
        edges = low / _EDGE, high * _EDGE
        strays = (free < edges[0]) | (free > edges[1])
        path = _evened(choose_path(candidates, edges) if strays.any() else free)
        return cls(candidates, step_s, (low, high), path, np.where(strays, sure, np.nan), faint)

    def frames_at(self, times: np.ndarray) -> np.ndarray:
        return np.clip(np.rint(times / self.step_s).astype(int), 0, len(self.f0) - 1)

    def guesses(self, times: np.ndarray) -> np.ndarray:
        """A shape per time: the nearest pitch of the path, moved along its slope."""
        nearest = self.frames_at(times)
        around = self.f0.take(nearest[:, None] + np.arange(-1, 2), mode="clip")
        changes = np.diff(around)
        smooth = np.abs(np.diff(np.log2(around))) < _BREAK
        slopes = changes.sum(axis=1, where=smooth) / smooth.sum(axis=1).clip(1) / self.step_s
        guesses = np.zeros((len(times), 5))
        guesses[:, 0] = around[:, 1] + slopes * (times - nearest * self.step_s)
        guesses[:, 1] = slopes
        return guesses

    def notes(self, start_s: float) -> list[str]:
        if self.faint.sum() < max(_NOTABLE_FRAMES, _NOTABLE_SHARE * np.isfinite(self.f0).sum()):
            return []
        return [
            f"left {self._extent(self.faint, start_s)} unvoiced, where a pitch is far fainter than "
            "the main voice; to track that, set start and end"
        ]

    def warnings(self, start_s: float) -> list[Flag]:
        found = []
        low, high = self.f0_range
        for side, beyond in (("above", self.outside > high), ("below", self.outside < low)):
            if beyond.sum() >= _NOTABLE_FRAMES:
                found.append(
                    Flag(
                        "out_of_range",
                        f"for {self._extent(beyond, start_s)}, the pitch seems to lie {side} the "
                        f"range of {low:,.6g} to {high:,.6g} Hz, near "
                        f"{np.median(self.outside[beyond]):,.4g} Hz. Those frames are left "
                        "unvoiced, or may be wrong; widen f0_range",
                    )
                )
        voiced = np.isfinite(self.f0)
        doubtful = voiced & (self.candidates.alternation > 0.5)
        doubtful |= self._has_rival_octave() | self._jumped_octave()
        if doubtful.sum() > max(min(_SYLLABLE, voiced.sum() / 2), _DOUBTFUL_SHARE * voiced.sum()):
            found.append(
                Flag(
                    "octave",
                    f"the octave is in doubt for {self._extent(doubtful, start_s)}: the pitch "
                    "jumps an octave there, or nearly does, as in creak or when periods "
                    "alternate. Check the picture; an f0_range that holds only one of the two "
                    "octaves settles it",
                )
            )
        if voiced.sum() >= _NOTABLE_FRAMES and self.candidates.echoes[voiced].mean() > _ECHOING:
            found.append(
                Flag(
                    "echoes",
                    "the sound seems to carry a room's echoes. They delay and blur a changing "
                    "pitch, so the intervals may be too short for the pitch at its source, and "
                    "voicing may last too long. Record nearer to the source",
                )
            )
        return found

    def _has_rival_octave(self) -> np.ndarray:
        rivals, (low, high) = self.candidates.f0, self.f0_range
        apart = np.abs(np.abs(np.log2(rivals / self.f0[:, None])) - 1) < _BREAK / 2
        allowed = (rivals >= low) & (rivals <= high)
        return self.candidates.chances.sum(axis=1, where=apart & allowed) > _RIVAL

    def _jumped_octave(self) -> np.ndarray:
        """The shorter of each two notes that an octave's jump joins."""
        jumped, notes = np.zeros(len(self.f0), bool), _notes(self.f0)
        for before, after in pairwise(notes):
            leap = abs(math.log2(self.f0[after.start] / self.f0[before.stop - 1]))
            if after.start - before.stop <= _BRIEF_GAP and abs(leap - 1) < _BREAK / 2:
                jumped[min(before, after, key=lambda note: note.stop - note.start)] = True
        return jumped

    def _extent(self, frames: np.ndarray, start_s: float) -> str:
        places = np.flatnonzero(frames)
        firsts = places[np.diff(places, prepend=-np.inf) > _BRIEF_GAP]
        named = ", ".join(f"{start_s + at * self.step_s:.6g}" for at in firsts[:_TIMES_NAMED])
        more = " and later" * (len(firsts) > _TIMES_NAMED)
        return f"{len(places) * self.step_s:.3g} s (from {named} s{more})"


def _evened(f0: np.ndarray) -> np.ndarray:
    """A frame between two that the network weighed leans to one of them. Put it halfway."""
    evened, (before, own, after) = f0.copy(), (f0[:-2:STRIDE], f0[1:-1:STRIDE], f0[2::STRIDE])
    joined = np.isfinite(own) & (np.abs(np.log2(after / before)) < _BREAK)
    evened[1:-1:STRIDE] = np.where(joined, np.sqrt(before * after), own)
    return evened


def _notes(f0: np.ndarray) -> list[slice]:
    """The voiced stretches between breaks."""
    edges = np.r_[0, 1 + np.flatnonzero(~(np.abs(np.diff(np.log2(f0))) < _BREAK)), len(f0)]
    voiced = np.isfinite(f0[edges[:-1]])
    return list(map(slice, edges[:-1][voiced].tolist(), edges[1:][voiced].tolist()))


def _in_faint_notes(candidates: Candidates, f0: np.ndarray) -> np.ndarray:
    """The network hears a second at a time, so in a long pause it lacks a voice to compare with."""
    powers, down = candidates.power[np.isfinite(f0)], np.zeros(len(f0))
    main = powers @ powers / (powers.sum() + 1e-30)  # the level at which the energy lies
    for note in _notes(f0):
        down[note] = 10 * np.log10((main + 1e-30) / (candidates.power[note].max() + 1e-30))
    low, high = _range_around(f0[down < _SOFT_DB], (0, np.inf))
    return (down > _FAINT_DB) | (down > _SOFT_DB) & ((f0 < low) | (f0 > high))


def _in_sure_notes(candidates: Candidates, f0: np.ndarray) -> np.ndarray:
    chances = candidates.chances.sum(axis=1, where=candidates.f0 == f0[:, None])
    sure = np.zeros(len(f0), bool)
    for note in _notes(f0):
        sure[note] = chances[note].sum() >= _SURE_FRAMES
    return sure


def _range_around(sure: np.ndarray, limits: tuple[float, float]) -> tuple[float, float]:
    """To two digits."""
    sure = sure[(sure >= limits[0] / _EDGE) & (sure <= limits[1] * _EDGE)]
    if not sure.size:
        return limits
    low, high = (float(f"{edge:.2g}") for edge in (sure.min() / _HEADROOM, sure.max() * _HEADROOM))
    return max(low, limits[0]), min(high, limits[1])

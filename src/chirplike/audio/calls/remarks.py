"""What a reader of the table of calls should know about the rest, and about its rows."""

from collections import Counter

import numpy as np

from chirplike.audio.calls.quality import MEANINGS
from chirplike.audio.events.search import LONGEST_CALL, Search
from chirplike.audio.events.sound import CALL, DISTANT, LONG, OUTSIDE, Sound, columns
from chirplike.audio.spool import Table
from chirplike.support.flags import Flag, Remarks

_LOUD = 300.0  # over the background: 25 dB, from where a call is measured well
_APART = 2.0  # an octave with no call in it lies between two sources
_MOST = 0.5  # of the calls; a few doubts are usual in any field recording


def of_sounds(sounds: list[Sound], search: Search) -> Remarks:
    remarks, rate = Remarks([], []), search.rate
    loudest = max((sound.snr for sound in sounds if sound.verdict == CALL), default=0)
    beyond = [s for s in sounds if s.verdict == OUTSIDE and s.snr > max(loudest, _LOUD)]
    if beyond:
        lows, highs = columns(beyond, "low", "high")
        # Whoever sets a band means to leave the rest out.
        (remarks.notes if search.given and loudest else remarks.warnings).append(
            Flag(
                "out_of_range",
                f"the loudest sounds lie outside the band, from {rate * lows.min():,.0f} to "
                f"{rate * highs.max():,.0f} Hz ({len(beyond):,} in all); to measure them, set "
                "f0_range",
            )
        )
    centres = np.sort([rate * sound.centre for sound in sounds if sound.verdict == CALL])
    groups = np.split(centres, 1 + np.flatnonzero(centres[1:] > _APART * centres[:-1]))
    if len(groups) > 1:
        listed = ", ".join(
            f"{len(x):,} around {float(f'{np.median(x):.2g}'):,.0f} Hz" for x in groups
        )
        remarks.notes.append(f"the calls lie in separate bands ({listed}); for one, set f0_range")
    if far := [sound for sound in sounds if sound.verdict == DISTANT]:
        remarks.notes.append(
            f"{len(far):,} calls far below the main caller's level were taken for a distant "
            "animal's, and are only among the sounds; to measure them, track their part alone"
        )
    if count := sum(sound.verdict == LONG for sound in sounds):
        remarks.warn(
            "unmeasured",
            f"a sound of over {LONGEST_CALL / rate:.3g} s is too long to be measured as a call "
            f"({count:,} in all); resample, or use describe",
        )
    return remarks


def of_doubts(calls: Table) -> Remarks:
    counts = Counter(name for names in calls["doubts"] for name in names.split())
    doubted = int(np.count_nonzero(calls["doubts"] != ""))
    if not doubted:
        return Remarks([], [])
    listed = ", ".join(f"{name} {counts[name]:,}" for name in MEANINGS if name in counts)
    text = f"{doubted:,} of {len(calls):,} calls have doubts ({listed}); see the column doubts"
    if counts["band"] > _MOST * len(calls):
        text += ", and widen f0_range, since the calls reach outside the band"
    flag = Flag("doubtful_calls", text)
    return Remarks([], [flag]) if doubted > _MOST * len(calls) else Remarks([text], [])

"""Name the hum that was taken out of a recording."""

import numpy as np

from chirplike.audio.pitch.hum import TOLERANCE, is_multiple, mains_of
from chirplike.audio.tones import Hum

_NAMED = 4


def hum_note(hums: list[Hum], file_power: float) -> str | None:
    """For the hums of all of a recording's chunks."""
    hz, powers = np.concatenate([(hum.hz, hum.powers) for hum in hums], axis=1)
    if not hz.size:
        return None
    order = np.argsort(hz)
    hz, powers = hz[order], powers[order] / len(hums)
    firsts = np.flatnonzero(np.diff(np.log(hz), prepend=-np.inf) > 2 * TOLERANCE)
    weighted, powers = (np.add.reduceat(each, firsts) for each in (hz * powers, powers))
    hz, parts, others = weighted / powers, [], np.ones(len(powers), bool)
    if mains := mains_of(hz, powers):
        others = ~is_multiple(hz, mains)
        parts.append(f"mains hum of {mains} Hz (at {_listed(hz[~others], powers[~others])})")
    if others.any():
        tones = "steady tones" if others.sum() > 1 else "a steady tone"
        parts.append(f"{tones} at {_listed(hz[others], powers[others])}")
    down = max(10 * np.log10(file_power / powers.sum()), 0)
    return (
        f"took out {' and '.join(parts)}, {down:.0f} dB below the file's power; "
        "the residual holds what was taken out"
    )


def _listed(hz: np.ndarray, powers: np.ndarray) -> str:
    strongest = np.sort(hz[np.argsort(-powers, kind="stable")[:_NAMED]])
    more = f" and {len(hz) - _NAMED} more" * (len(hz) > _NAMED)
    return f"{', '.join(f'{each:.1f}' for each in strongest)} Hz{more}"

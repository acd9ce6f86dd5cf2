"""Open a file, twice if its I and Q are two columns or variables."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from chirplike.io.common.source import InTwoParts, Selection, Source
from chirplike.io.registry import format_of
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks


def opened(file: Path, selection: Selection, remarks: Remarks) -> Source:
    form = format_of(file)
    try:
        source = form.open(file, selection, remarks)
    except InTwoParts as found:
        plain, own = replace(selection, iq=False, channel=None), Remarks()
        source = _joined(*(form.open(file, replace(plain, **x), own) for x in found.choices))
        remarks.notes[:] = [*dict.fromkeys(own.notes), "took the first as I and the second as Q"]
        remarks.warnings[:] = dict.fromkeys(own.warnings)
    if selection.iq and not source.is_complex:
        raise InputError("iq is set, but the file holds one real signal. Leave iq unset.")
    return source


def _joined(real: Source, imaginary: Source) -> Source:
    if real.count() != imaginary.count():
        raise InputError(
            f"I ends after {real.count():,} samples and Q after {imaginary.count():,}. Make them "
            "equally long, or set column or variable to read one alone."
        )

    def blocks(start: int, stop: int) -> Iterator[np.ndarray]:
        for pair in zip(real.blocks(start, stop), imaginary.blocks(start, stop), strict=True):
            yield np.hstack(pair).view(complex)

    return replace(
        real,
        blocks=blocks,
        is_complex=True,
        axes=real.axes and replace(real.axes, value_label=""),
        lead=max(real.lead, imaginary.lead),
        has_gaps=real.has_gaps or imaginary.has_gaps,
    )

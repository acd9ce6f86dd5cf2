"""SigMF recordings: either file of a pair, or an archive."""

import warnings
from dataclasses import replace
from pathlib import Path

from chirplike.io.common.faults import parsing
from chirplike.io.common.quantities import centre_option, parse_rate
from chirplike.io.common.source import Format, Selection, Source
from chirplike.io.iq.raw import mapped
from chirplike.io.samples.channels import one_channel
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

META, DATA = ".sigmf-meta", ".sigmf-data"
_REMEDY = f"Keep the {META} and {DATA} files together under one name, as they were written."


def open_sigmf(file: Path, selection: Selection, remarks: Remarks) -> Source:
    from sigmf import sigmffile

    with parsing("SigMF", _REMEDY), warnings.catch_warnings(record=True) as faults:
        warnings.simplefilter("always", UserWarning)
        # A checksum would read all of a long file for each window.
        recording = sigmffile.fromfile(file, skip_checksum=True)
        if recording.data_file is None:
            raise InputError(f"its samples are missing. {_REMEDY}")
        stated, captures = recording.get_global_info(), recording.get_captures()
        form = sigmffile.dtype_info(stated["core:datatype"])
        size = recording.data_size_bytes or (
            recording.data_file.stat().st_size
            - recording.data_offset
            - stated.get("core:trailing_bytes", 0)
        )
        layout = recording.num_channels, 1 + form["is_complex"]
        # The library's own reading rounds every type to single precision.
        source = mapped(
            recording.data_file, form["component_dtype"], recording.data_offset, size, *layout
        )
    for fault in faults:
        remarks.warn("damaged", str(fault.message).rstrip("."))
    rate = parse_rate(stated.get("core:sample_rate"))
    if not (rate or selection.sample_rate):
        raise InputError(
            "it states no core:sample_rate. Set the sample rate, as in --sample-rate 2.4MHz."
        )
    if any(capture.get("core:header_bytes") for capture in captures[1:]):
        raise InputError("it has headers between its captures. Save it again without them.")
    centres = [centre_option("core:frequency", x.get("core:frequency")) for x in captures] or [None]
    if selection.centre is None and len({*centres}) > 1:
        change = next(x for x, own in zip(captures, centres, strict=True) if own != centres[0])
        raise InputError(
            f"the receiver was retuned at sample {change.get('core:sample_start', 0):,}. Set start "
            "and length within one capture, and centre to its frequency."
        )
    return one_channel(replace(source, rate=rate, centre=centres[0]), selection, remarks)


_SUFFIXES = (META, DATA, ".sigmf")
FORMAT = Format(lambda _, suffix: suffix in _SUFFIXES, open_sigmf, _SUFFIXES)

"""Read recordings and tables as people save them.

`registry` finds a file's format, whose module turns it into a `Source`. `record` cuts windows
out of that, `reader` gives one, and `stream` serves all of it.
Format libraries are imported where they are used, so that a job pays only for its own.
"""

from chirplike.reading.common.decoding import decode_text
from chirplike.reading.reader import envelope, read
from chirplike.reading.stream import Stream, open_stream, peek
from chirplike.reading.tables.records import read_table

__all__ = ["Stream", "decode_text", "envelope", "open_stream", "peek", "read", "read_table"]

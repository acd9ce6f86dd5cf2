"""Read recordings and tables as people save them.

Each format's module turns a file into a `Source`. `reader` cuts the window out of it.
Format libraries are imported where they are used, so that a job pays only for its own.
"""

from chirplike.reading.decoding import decode_text
from chirplike.reading.reader import envelope, read
from chirplike.reading.text_table import read_table

__all__ = ["decode_text", "envelope", "read", "read_table"]

"""Sizes past which a file is refused, chosen so that reading fits in 2 GB of memory."""

MAX_LOADED_SAMPLES = 20_000_000  # what one call to `read` holds
MAX_SCANNED_SAMPLES = 2_000_000_000  # what a search for a window streams through
MAX_TEXT_BYTES = 64_000_000  # a text file, or an .xlsx file once unpacked
MAX_CELLS = 2_000_000
MAX_COLUMNS = 1_000
MAX_ARRAY_BYTES = 256_000_000  # an .npy or .mat file once unpacked
MAX_ARRAY_VALUES = 20_000_000

SHRINK_REMEDY = "Save only the part you need, or save it as WAV or FLAC, which may be any size."

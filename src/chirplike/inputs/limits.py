"""What may be asked for. Input past a limit is refused at once rather than left to run."""

MIN_SAMPLES = 16
MAX_SAMPLES = 32_768
MAX_SAMPLES_ALL_RATES = 4_096
MAX_SAMPLES_PERIODOGRAM = 8_192
MAX_COMPONENTS = 200
MAX_TREND = 5  # degree

MAX_CHOSEN_TREND = 3
# A description leaves components this far below the whole signal to the noise.
LEVEL_DB = 40
DEFAULT_MAX_COMPONENTS = 60
# The chirp model searches all rates by default up to this many samples.
AUTO_ALL_RATES = 1_024

CHOICES = {
    "method": ("joint", "sequential"),
    "criterion": ("bic", "ar-bic"),
    "rates": ("auto", "all", "unaliased"),
}

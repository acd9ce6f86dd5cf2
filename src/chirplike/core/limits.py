"""What may be asked for. Input past a limit is refused at once rather than left to run."""

MIN_SAMPLES = 16  # of a frame. A shorter series is fitted only if it has samples to spare
SPARE_SAMPLES = 3  # more than parameters: the fewest that give Student's t a finite variance
MAX_SAMPLES = 32_768
# Of a description. Up to the first, a fit holds the samples themselves, in about 300 MB. Up to the
# second, which is 11 minutes at 48 kHz, they are narrowed to the bands of their lines, in 1 GB.
MAX_UNNARROWED = 2**17
MAX_NARROWED = 2**25
MAX_SWEPT = 2**21  # in which sweeps are sought: 44 s at 48 kHz
MAX_UNEVEN_SAMPLES = 262_144
MAX_CYCLES = 2**22  # of the highest frequency that is searched, over a record of uneven times
MAX_SAMPLES_ALL_RATES = 4_096
MAX_SAMPLES_PERIODOGRAM = 8_192
MAX_COMPONENTS = 200
MAX_TREND = 5  # degree

MAX_CHOSEN_TREND = 3
# The chance, in each search, that noise passes for a component. Under auto, six kinds and a trend
# are sought, which together stay below 1%.
FALSE_ALARM = 0.001
ONE_PARAMETER = 10.83  # the χ² with one degree of freedom that is exceeded with that chance
PITCHES_HZ = (20, 4200)  # from the lowest that is heard as one to the top of a piano
# On a voice, whose every imperfection is significant, a description stops this far below the whole.
LEVEL_DB = 40
DEFAULT_MAX_COMPONENTS = 60
# The chirp model searches all rates by default up to this many samples.
AUTO_ALL_RATES = 1_024

CHOICES = {
    "method": ("joint", "sequential", "robust"),
    "criterion": ("test", "bic", "ar-bic"),
    "rates": ("auto", "all", "unaliased"),
    "law": (
        *("auto", "linear", "quadratic", "cubic", "exponential", "hyperbolic", "power"),
        *("sinusoidal", "doppler", "smooth"),
    ),
}

"""Sizes past which input is refused at once rather than left to run for hours."""

MIN_SAMPLES = 16
MAX_SAMPLES = 32_768
MAX_SAMPLES_ALL_RATES = 4_096
MAX_COMPONENTS = 200

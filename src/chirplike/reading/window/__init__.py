"""Which stretch of a recording to fit."""

"""The front door: as much of a record as one description holds for."""

from chirplike.describing.entry import describe

__all__ = ["describe"]

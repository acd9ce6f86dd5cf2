"""As much of a record as one description holds for."""

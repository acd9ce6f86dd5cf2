"""The package's one error and one warning."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class ChirplikeWarning(UserWarning):
    """A result was produced, but it needs a second look."""

"""Separate calls. `chirplike.audio.events` finds them, and `measuring` gives each its row.

`follower` hands out the calls that were found, and `selections` a user's own. A tonal one is
measured by its `contour`, and any other by its energy, in `harsh`.
"""

from chirplike.audio.calls.follower import CallFollower

__all__ = ["CallFollower"]

"""Separate calls. `chirplike.audio.events` finds them, and `measuring` gives each its row."""

from chirplike.audio.calls.follower import CallFollower

__all__ = ["CallFollower"]

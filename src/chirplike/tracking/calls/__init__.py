"""Separate calls: `ridges` finds them, `contour` fits each, and `measures` reads it off."""

from chirplike.tracking.calls.follower import CallFollower

__all__ = ["CallFollower"]

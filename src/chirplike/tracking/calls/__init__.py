"""Separate calls: `ridges` finds them, `contour` fits each, and `measures` reads off the numbers."""

from chirplike.tracking.calls.follower import CallFollower

__all__ = ["CallFollower"]

"""Pitch and calls.

`streaming` runs one of three followers over the chunks of a signal: `pitch` for a voice, `calls`
for separate calls, and `frames` for any model.
"""

"""Whole recordings.

`following` cuts a signal into chunks and hands them to one of three followers: `pitch` for a
voice, `calls` for separate calls, and `frames` for any model. `streaming` joins what they return
into a `result.Track`.
"""

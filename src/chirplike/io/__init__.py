"""Recordings and labels as people save them, in and out.

`registry` finds a file's format, whose module turns it into a `Source`. `record` cuts windows
out of that, and `stream` serves all of it.
Format libraries are imported where they are used, so that a job pays only for its own.
"""

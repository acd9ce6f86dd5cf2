"""What is measured of one recording, by a job of its own or by that of its group.

A `source` is its `path`, its reading `options` and a `fingerprint`. A result is plain JSON.
"""

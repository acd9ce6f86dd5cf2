"""Whole recordings.

`entry` hands a signal to one of three followers, each in its own folder: `voice` for a pitch,
`calls` for separate calls, and `framewise` for any model. `streaming` runs it over the chunks, and
joins what it returns into a `result.Track`.
"""

"""The pitch tracker. `follower` passes over a recording twice.

The survey takes out `hum`, and lets the `network` weigh the `evidence` for each of the
`candidates`. The `course` of the whole recording is the best `path` through them. Then
`refinement` fits the harmonics of each frame, which give the `columns` and the `resynthesis`.
`segments` sums the frames up within each label.
"""

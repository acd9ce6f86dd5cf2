"""Find every sound above the background by its energy, and then ask what each is.

Times count samples, frequencies are in cycles per sample, and a power is the variance of white
noise that is as strong.

`search` is the front door. `scene`, `spectrogram`, `background`, `bands` and `patches` find what
stands out in a chunk. `detector` and `grouping` join the parts into sounds. One `look` at each, in
its `event_stft`, gives its `pulses` and `harmonics`, and leaves a `trace` to measure it by.
`verdicts`, `rhythm` and `series` judge each beside the others.
"""

"""Find every sound above the background by its energy, and then ask what each is.

Times count samples, frequencies are in cycles per sample, and a power is the variance of white
noise that is as strong.

`search` is the front door. `scene`, `spectrogram`, `background` and `patches` find what stands out
in a chunk. `detector`, `grouping`, `event_stft` and `harmonics` join the parts into sounds and look
at each. `verdicts`, `rhythm` and `series` judge each beside the others.
"""

"""Follow a ridge of the spectrogram, and smooth its phase. Sweeps and calls share this."""

"""Find every sound above the background by its energy, and then ask what each is.

Times count samples, frequencies are in cycles per sample, and a power is the variance of white
noise that is as strong.
"""

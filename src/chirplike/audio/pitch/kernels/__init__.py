"""The work on every sample of every window, compiled by Numba on first use.

Plain loops compile several times faster than array expressions. Samples are in single precision,
which is good for harmonics 90 dB above the noise.
"""

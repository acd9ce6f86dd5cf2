"""Samples, laws and families; the `Solution`; `refine`; noise, covariance and false alarms."""

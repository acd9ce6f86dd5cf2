"""Helpers that know nothing of signals."""

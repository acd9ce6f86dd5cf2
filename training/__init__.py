"""Trains the pitch tracker's network on synthetic scenes: python -m training.train."""

"""Covariances, intervals and residual tests."""

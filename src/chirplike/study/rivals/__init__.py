"""The usual estimators of one chirp. Each takes samples at t = 1 … n, as a user's does."""

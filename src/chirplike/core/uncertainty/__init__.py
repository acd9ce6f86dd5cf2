"""The covariance of a solution's parameters."""

"""Monte Carlo studies of the estimators, and their comparison with the paper's tables."""

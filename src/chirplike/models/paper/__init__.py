"""The paper's BIC and its two estimators, for families with a global scan."""

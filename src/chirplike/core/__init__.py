"""What every model is made of: the samples, the one component and its design matrix."""

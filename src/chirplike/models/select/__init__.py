"""Choose the components, the trend and the weights."""

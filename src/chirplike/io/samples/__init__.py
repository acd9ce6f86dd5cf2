"""What is done to the samples of any format: mixing, checks and resampling."""

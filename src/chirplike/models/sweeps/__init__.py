"""Find a sweep by its ridge, name its law, and measure its edges and its amplitude."""

"""A result, and its saved form."""

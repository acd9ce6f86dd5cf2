"""The public functions, their results and the saved forms."""

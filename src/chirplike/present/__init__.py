"""Results as text: summaries and tables."""

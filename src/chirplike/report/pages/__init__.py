"""The report, and a page for each recording."""

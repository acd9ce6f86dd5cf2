"""Text, figures and pages about any result."""

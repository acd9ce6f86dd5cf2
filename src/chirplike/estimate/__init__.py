"""The sequential and joint estimators, and order selection."""

"""The saved forms of a fit and a track."""

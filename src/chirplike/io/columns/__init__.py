"""Which column of a table or array is the signal, and which is its time."""

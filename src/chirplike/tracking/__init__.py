"""Following a whole recording."""

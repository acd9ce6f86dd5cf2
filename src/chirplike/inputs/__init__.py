"""What a user hands over: a recording and the settings, with their limits and units."""

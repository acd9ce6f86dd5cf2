"""The noise's level and colour: as weights, as a spectrum for errors, and as a floor for tests."""

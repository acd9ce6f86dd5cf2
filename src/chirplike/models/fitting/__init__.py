"""From a recording to a result, with its errors and flags."""

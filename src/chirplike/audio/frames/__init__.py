"""Any model, frame by frame."""

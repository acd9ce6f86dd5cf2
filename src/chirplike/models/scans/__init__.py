"""Global searches for the single component that fits a signal best."""

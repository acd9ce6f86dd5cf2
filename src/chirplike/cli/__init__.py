"""The `chirplike` command."""

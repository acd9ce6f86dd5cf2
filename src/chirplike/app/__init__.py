"""The command, and what the workflow's scripts share."""

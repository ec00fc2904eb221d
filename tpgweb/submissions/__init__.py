"""Accepting uploads, and storing entries with their runs. It knows nothing of the standings."""

"""Chosen entries, scored among themselves."""

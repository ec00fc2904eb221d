"""The routes of the standings."""

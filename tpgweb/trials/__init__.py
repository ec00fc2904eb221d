"""Trials: an entry's algorithm on instances that nobody has seen."""

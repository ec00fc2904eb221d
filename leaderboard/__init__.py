"""From result files to a ranking."""

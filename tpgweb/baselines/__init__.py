"""What the site computes for itself: baseline runs, proven fronts and the two experiments."""

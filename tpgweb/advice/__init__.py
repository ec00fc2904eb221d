"""Which algorithm to use for a visitor's own problem."""

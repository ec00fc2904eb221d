"""An instance's best-known front, and who found each of its points first."""

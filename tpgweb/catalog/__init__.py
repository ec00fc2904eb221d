"""Sets, instances and generation requests."""

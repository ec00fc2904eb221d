"""A user's own page: quotas, tokens, and the export and deletion of an account."""

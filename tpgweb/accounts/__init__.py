"""Sign-in, API tokens, quotas and rate limits."""

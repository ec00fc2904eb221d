"""Users, sign-in, API tokens and rate limits."""

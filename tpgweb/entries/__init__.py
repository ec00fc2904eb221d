"""What changes an entry, and with it the standings: scoring an upload, publishing and withdrawing."""

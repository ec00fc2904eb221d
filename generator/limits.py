"""How much one upload may hold, by default. A site can change each limit with a setting."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """The limits of an upload. `unpacked_bytes` and `files` count all of its archives together."""

    upload_bytes: int = 100_000_000
    unpacked_bytes: int = 500_000_000
    files: int = 20_000
    sequences_per_run: int = 5_000
    sequences: int = 2_000_000

"""The best-known fronts that come with the package: one for every curated instance."""

from leaderboard.best_known.files import ShippedFront, shipped_digest, shipped_front

__all__ = ["ShippedFront", "shipped_digest", "shipped_front"]

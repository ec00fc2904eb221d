"""Frozen snapshots of boards, for papers to cite."""

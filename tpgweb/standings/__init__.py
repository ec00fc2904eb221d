"""Reference fronts, scores, boards, comparison and advice."""

"""The fast path for one weight for each item and equal bins."""

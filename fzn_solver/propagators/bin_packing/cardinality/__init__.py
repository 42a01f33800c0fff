"""Links the number of items in each bin to its load."""

"""A linear relaxation of any model: its bounds, its branching and the solutions it suggests."""

"""The Arc-Flow relaxation in its path form, and the searches that build on it."""

"""The Arc-Flow bound as a check at the nodes of a search."""

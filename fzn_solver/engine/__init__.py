"""Domains, trail, queue and conflict analysis. Knows nothing of FlatZinc or of bins."""

"""Branching, restarts, neighbourhoods and the portfolio."""

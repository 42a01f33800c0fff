"""Subset-sum reasoning on one bin at a time."""

"""Core-guided search, for a cost that is a sum of many small penalties."""

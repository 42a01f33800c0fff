"""Solves a packing problem given as plain data. It knows nothing of models or engines."""

"""Stow: a constraint solver for MiniZinc that is at its best on bin packing."""

"""Compiles a small, typed subset of Python to machine code once, and loads it without Numba."""

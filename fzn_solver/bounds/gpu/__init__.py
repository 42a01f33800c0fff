"""Runs the kernels in `kernels/` through CuPy. They have never been run on a real device."""

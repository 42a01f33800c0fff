"""Reads a packing problem off a model: the placements, each bin's block, and its modes.

Every step may leave constraints out, but adds none that the model does not imply. So whatever it
guesses, the problem is a relaxation, and its bounds hold for the model.
"""

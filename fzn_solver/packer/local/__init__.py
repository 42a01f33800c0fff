"""Packings without a linear program: a greedy start, a local search and a beam search."""

"""The bin packing propagator, its bounds, its heuristics and the GPU host code."""

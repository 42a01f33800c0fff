"""Packings with a twist. Each folder has models, and a generator of three instances of each."""

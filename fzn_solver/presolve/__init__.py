"""Model to model: aliases, packings, bin counts and symmetry."""

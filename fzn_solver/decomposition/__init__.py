"""A model's packing as a packing problem, and the tasks that carry bounds and packings back."""

"""Packings with several dimensions, bins of different capacities, or items in conflict."""

"""A sparse dual simplex for programs whose variables all have two bounds."""

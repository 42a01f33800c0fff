"""Picks the tasks for a model and runs them."""

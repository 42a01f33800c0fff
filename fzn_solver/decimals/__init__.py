"""Turns the floats of a model into integers, exactly."""

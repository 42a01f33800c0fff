"""The errors that reach a user as one line of text."""


class StowError(Exception):
    """A fault in the input or the environment. The message names the cause and the place."""

"""The allowance of a presolve step that is more than a few passes over the model.

Work is counted, not timed, so a model is always presolved alike.
"""


class OutOfWork(Exception):
    """The step must give up. It may only do so where that leaves the model as it was."""


class Work:
    """A unit is about one turn of a short Python loop."""

    def __init__(self, allowance: int) -> None:
        self.left = allowance

    def spend(self, amount: int) -> None:
        """Pays for work before it is done."""
        self.left -= amount
        if self.left < 0:
            raise OutOfWork

"""Compares the fast path with the grammar."""

from fzn_solver.errors import StowError
from fzn_solver.flatzinc.reader import parse_model


def _result(text, fast):
    warnings = []
    try:
        return parse_model(text, warnings.append, fast=fast), warnings
    except StowError as error:
        assert len(str(error).splitlines()) == 1
        return str(error), None


def agreed_result(text):
    """The model or the error message, which must be the same from both parsers."""
    fast, slow = _result(text, True), _result(text, False)
    assert fast == slow, text
    return fast[0]

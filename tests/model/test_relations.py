from itertools import product

import pytest

from fzn_solver.model.relations import RELATIONS
from fzn_solver.model.signatures import SIGNATURES


def test_every_constraint_has_a_definition():
    assert set(SIGNATURES) <= set(RELATIONS)


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("int_div", (-7, 2, -3), True),
        ("int_div", (-7, 2, -4), False),
        ("int_div", (0, 0, 0), False),
        ("int_mod", (-7, 2, -1), True),
        ("int_mod", (7, -2, 1), True),
        ("int_mod", (7, 0, 7), False),
        ("int_pow", (0, 0, 1), True),
        ("int_pow", (0, -1, 0), False),
        ("int_pow", (-1, -3, -1), True),
        ("int_pow", (5, -2, 0), True),
        ("int_pow", (2, 2**62, 0), False),
        ("int_times", (2**32, 2**32, 0), False),
        ("int_le_imp", (1, 2, 0), True),
        ("int_le_reif", (1, 2, 0), False),
        ("bool_clause", ([], []), False),
        ("array_int_element", (0, [4, 5], 5), False),
        ("array_int_maximum", (0, []), False),
        ("stow_bin_packing", (5, [-3, 9, -3], [2, 5, 3]), True),
        ("stow_bin_packing_capa", ([5], [1, 2], [5, 0], 1), False),
        ("stow_bin_packing_load", ([0, 7], [4, 4], [3, 4], 3), True),
        ("stow_table", ([2, 3], [1, 2, 3, 4]), False),
        ("stow_value_precede_chain", ([4, 2], [1, 4, 2]), True),
        ("stow_value_precede_chain", ([4, 2], [2, 4, 2]), False),
        ("stow_lex_less", ([1], [1, 0]), True),
        ("stow_cumulative", ([0, 2], [2, 2], [3, 3], 3), True),
        ("stow_cumulative", ([0, 1], [2, 2], [3, 1], 3), False),
        ("stow_cumulative", ([0], [0], [3], -1), False),
        ("stow_disjunctive", ([0, 1], [3, 0]), True),
        ("stow_disjunctive_strict", ([0, 1], [3, 0]), False),
        ("stow_disjunctive_strict", ([0, 0], [3, 0]), True),
    ],
)
def test_edge_cases(name, arguments, expected):
    assert RELATIONS[name](*arguments) is expected


@pytest.mark.parametrize(
    ("name", "extra", "count"),
    [
        ("stow_all_different", (), 24),
        ("stow_circuit", (1,), 6),
        ("stow_subcircuit", (1,), 1 + 6 + 8 + 6),
        ("stow_seq_precede_chain", (), 15),  # The fourth Bell number.
        ("stow_increasing", (), 35),
    ],
)
def test_known_counts_over_four_values(name, extra, count):
    rows = product(range(1, 5), repeat=4)
    assert sum(RELATIONS[name](list(row), *extra) for row in rows) == count

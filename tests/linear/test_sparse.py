"""The sparse dual simplex against HiGHS, as bounds change between solves."""

import highspy
import numpy as np
import pytest

from benchmarks.simplex_call import compiled_program, highs_program
from fzn_solver.linear.sparse.dual import CUT_OFF, INFEASIBLE, OPTIMAL, solve_dual
from tests.harness import seeds

WORK = 10**9


def reference(matrix, program):
    highs = highs_program(matrix, program)
    highs.run()
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value if is_solved else None


def test_optima_and_infeasibility_agree_with_highs():
    verdicts = set()
    for seed in seeds(40):
        random = np.random.default_rng(seed)
        rows, columns = random.integers(2, 90, 2)
        density = random.choice([0.05, 0.2, 0.8])
        matrix = random.integers(-3, 4, (rows, columns)) * (
            random.random((rows, columns)) < density
        )
        matrix = matrix.astype(float)
        matrix[-1] = matrix[0]
        sides = matrix @ random.integers(0, 4, columns)
        lower = np.concatenate([np.zeros(columns), sides - random.choice([0, 500, 500], rows)])
        upper = np.concatenate([np.full(columns, 3.0), sides + random.choice([0, 2], rows)])
        program = compiled_program(matrix, random.integers(-5, 6, columns), lower, upper)
        for _ in range(6):
            status, optimum = solve_dual(program, 1e300, WORK), reference(matrix, program)
            verdicts.add(status)
            assert status == (INFEASIBLE if optimum is None else OPTIMAL), seed
            if optimum is not None:
                assert program.objective == pytest.approx(optimum, abs=1e-5), seed
                assert solve_dual(program, optimum - 0.1, WORK) == CUT_OFF
            program.lower[:], program.upper[:] = lower, upper
            fixed = random.choice(columns, 1 + columns // 8)
            program.lower[fixed] = program.upper[fixed] = random.integers(0, 4, len(fixed))
    assert verdicts == {OPTIMAL, INFEASIBLE}

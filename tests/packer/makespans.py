"""A makespan whose optimum, the longest job, is far above the mean load."""

from fzn_solver.packer.problem import BinClass, Limit, Measure, Mode, Problem, Rule

SIZES = 8672677, 24069348, 61444513, 8159792, 69642014


def makespan_up_to(most):
    rule = Rule(Measure(tuple(enumerate(SIZES))), most=0, limit=0, slope=1)
    machines = BinClass(3, (Mode(tuple((item, 1) for item in range(5)), (rule,)),))
    return Problem((1,) * 5, (1,) * 5, (machines,), limits=(Limit(1, 0, most),))

"""The sizes past which a FlatZinc file is refused."""

from fzn_solver.native.intrinsics import INFINITY

LARGEST_INTEGER = INFINITY - 1
LONGEST_NUMBER = 100  # Characters. Python converts longer ones in quadratic time.
DEEPEST_NESTING = 100
LONGEST_ITEM = 256_000_000  # Characters.
LARGEST_FILE = 2_000_000_000  # Bytes.
# The engine keeps offsets in 32 bits, and these three keep them in range.
MOST_VARIABLES = 20_000_000
MOST_CONSTRAINTS = 20_000_000
MOST_TERMS = 200_000_000  # Elements of variable arrays, counted once for each use.

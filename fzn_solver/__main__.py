"""`python -m fzn_solver` is `stow`. It still works in a moved environment, whose scripts do not."""

import sys

from fzn_solver.cli.main import main

if __name__ == "__main__":
    sys.exit(main())

"""`python -m fzn_solver` is `stow`, and `python -m fzn_solver fzn-stow` is `fzn-stow`.

They still work in a moved environment, whose scripts do not. Registrations call the second.
"""

import sys

if __name__ == "__main__":
    if sys.argv[1:2] == ["fzn-stow"]:
        from fzn_solver.cli import solver

        del sys.argv[1]
        solver.main()
    from fzn_solver.cli.main import main

    sys.exit(main())

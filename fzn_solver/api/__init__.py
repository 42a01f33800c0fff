"""What `fzn_solver` exports to Python programs."""

"""The two commands: fzn-stow, which MiniZinc calls, and stow, which people call."""

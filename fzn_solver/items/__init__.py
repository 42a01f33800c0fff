"""The files of `stow pack`: lists of items in, and tables and pictures of bins out."""

"""The jobs of `pack` in whole numbers and by kinds of piece: their search, on one core or many."""

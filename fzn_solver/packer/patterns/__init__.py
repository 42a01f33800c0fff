"""Branch-cut-and-price: a linear program over patterns, and the searches that it guides."""

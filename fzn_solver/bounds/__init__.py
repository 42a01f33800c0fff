"""Lower bounds on the number of bins, and the feasibility check that uses them."""

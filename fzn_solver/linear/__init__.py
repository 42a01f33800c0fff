"""Linear programs. They only suggest: a bound is always rebuilt from the duals in integers."""

"""FlatZinc text to model; solutions and statistics to text."""

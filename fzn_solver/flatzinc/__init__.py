"""FlatZinc text in, solutions out."""

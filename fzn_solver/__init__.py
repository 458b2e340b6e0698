"""A FlatZinc solver with a native lot-sizing constraint."""

"""The algorithms on one item, as constraints."""

"""A constraint solver. Knows nothing of lot sizing."""

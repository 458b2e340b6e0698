"""A whole plant, from its tables to a saved plan."""

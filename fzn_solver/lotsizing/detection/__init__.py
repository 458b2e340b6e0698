"""Items, their rules and the rows that couple them, found in a flat model."""

"""From tables, as people save them, to a checked `Plant`."""

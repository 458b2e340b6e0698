"""Finds items in plain rows. `passes.py` gives the order."""

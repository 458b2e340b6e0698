"""Passes over the whole model, in plain Python, between parsing and posting."""

"""Errors, options and sets of integers, which every other folder may use."""

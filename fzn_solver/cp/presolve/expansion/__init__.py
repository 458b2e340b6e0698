"""Restates constraints that have no linear form as rows over new 0..1 variables, for a relaxation to read."""

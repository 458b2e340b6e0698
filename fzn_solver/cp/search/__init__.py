"""Branching, branch and bound, restarts and neighbourhoods."""

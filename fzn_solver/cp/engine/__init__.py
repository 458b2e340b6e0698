"""Domains, the trail and the propagation queue. Knows no constraint."""

"""Seeded random models, held against brute force and against Gecode."""

"""The steps that solver.py strings together."""

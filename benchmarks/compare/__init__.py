"""Runs pylotsize beside other solvers: `python -m benchmarks.compare --help`."""

"""Benchmarks, run from a checkout. The modules at this level are parts that any benchmark can use."""

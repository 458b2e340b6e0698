"""The numerical study of the paper's sections 6 and 7. Run it with `python -m benchmarks.study`."""

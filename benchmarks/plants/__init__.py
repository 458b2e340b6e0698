"""Follows plans and bounds over time on plants of real size: `python -m benchmarks.plants --help`."""

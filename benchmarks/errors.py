"""The error that ends a benchmark."""


class BenchmarkError(Exception):
    """A run failed, or its answer cannot be trusted. The message is meant for the user."""

"""The one exception that the commands turn into a one-line message."""


class SolverError(Exception):
    """A fault that the user can act on. Its text is one line that names the cause."""

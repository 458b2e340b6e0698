"""The one exception that the commands turn into a one-line message."""


class SolverError(Exception):
    """A fault that the user can act on. Its text is one line that names the cause."""


class OverflowRiskError(SolverError):
    def __init__(self) -> None:
        super().__init__("a sum or product would overflow 64-bit integers: use larger units, or bound the variables")

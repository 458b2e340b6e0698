"""The exceptions that the commands turn into a one-line message."""


class SolverError(Exception):
    """A fault that the user can act on. Its text is one line that names the cause."""


class UnboundedError(Exception):
    """It is proved that there is a solution, and that the objective has no bound. That is an answer, and no fault."""


class RunawayError(SolverError):
    def __init__(self) -> None:
        super().__init__("the objective looks unbounded: it improves until 64 bits overflow; bound the variables")


class OverflowRiskError(SolverError):
    def __init__(self) -> None:
        super().__init__("a sum or product would overflow 64-bit integers: use larger units, or bound the variables")

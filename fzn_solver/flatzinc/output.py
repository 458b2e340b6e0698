"""The text that MiniZinc reads back: solutions, status lines, statistics and comments."""

from collections.abc import Mapping, Sequence

from fzn_solver.flatzinc.model import Model, Output, Variable

SOLUTION_END = "----------"
SEARCH_COMPLETE = "=========="
UNSATISFIABLE = "=====UNSATISFIABLE====="
UNBOUNDED = "=====UNBOUNDED====="
UNKNOWN = "=====UNKNOWN====="

# MiniZinc parses a statistic as an assignment, so a keyword cannot name one.
_KEYWORDS = (
    "ann annotation any array bool case constraint default diff div else elseif endif enum false float function if in "
    "include infinity int intersect let list maximize minimize mod not of opt output par predicate record satisfy set "
    "solve string subset superset symdiff test then true tuple type union var variant_record where xor"
)
_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t"}


def format_solution(model: Model, values: Sequence[float]) -> str:
    """One solution with its closing line. `values` is indexed by `Variable.index`."""
    return "".join([_format_output(output, values) for output in model.outputs]) + SOLUTION_END + "\n"


def format_statistics(statistics: Mapping[str, int | float | str]) -> str:
    """One block of statistics, with names and values that `minizinc --json-stream` can parse."""
    lines = [f"%%%mzn-stat: {_identifier(name)}={_literal(value)}\n" for name, value in statistics.items()]
    return "".join(lines) + "%%%mzn-stat-end\n"


def format_comment(text: str) -> str:
    """The text with every line marked as a comment, since a line of free text aborts MiniZinc."""
    return "".join([f"% {line}\n" for line in text.splitlines() or [""]])


def _format_output(output: Output, values: Sequence[float]) -> str:
    numbers = [values[term.index] if isinstance(term, Variable) else term for term in output.terms]
    if output.kind == "bool":
        listed = ", ".join(["true" if number else "false" for number in numbers])
    else:
        listed = ", ".join(map(str, map(float if output.kind == "float" else int, numbers)))
    if output.index_sets is None:
        return f"{output.name} = {listed};\n"
    ranges = "".join([f"{first}..{last}, " for first, last in output.index_sets])
    return f"{output.name} = array{len(output.index_sets)}d({ranges}[{listed}]);\n"


def _identifier(name: str) -> str:
    name = "".join([letter if letter.isascii() and letter.isalnum() else "_" for letter in name])
    return name if name[:1].isalpha() and name not in _KEYWORDS.split() else f"stat_{name}"


def _literal(value: int | float | str) -> str:
    if isinstance(value, str):
        escaped = [_ESCAPES.get(letter, letter if letter.isprintable() else " ") for letter in value]
        return '"' + "".join(escaped) + '"'
    if isinstance(value, float):
        is_finite = abs(value) < float("inf")
        return repr(value) if is_finite else f'"{value}"'
    return str(int(value)) if abs(int(value)) < 2**63 else f'"{value}"'

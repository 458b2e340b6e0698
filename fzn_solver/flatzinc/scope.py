"""What each name stands for."""

from typing import Any

from fzn_solver.common.errors import SolverError
from fzn_solver.flatzinc import literals
from fzn_solver.flatzinc.source import quoted

# Short integers recur, and there are few enough of them to remember them all.
_LONGEST_REMEMBERED = 5


class Scope(dict[str, Any]):
    """Maps the text of a scalar, a name or a number, to its value, so that `map` resolves a whole list."""

    def __init__(self) -> None:
        super().__init__(true=True, false=False)
        self.arrays: dict[str, list[Any]] = {}

    def __missing__(self, text: str) -> Any:
        if text != text.strip():
            return self[text.strip()]
        if text in self.arrays:
            raise SolverError(f"the array {quoted(text)} stands where a single value is needed")
        if is_name(text):
            raise undefined(text)
        if not text.lstrip("-").isdigit() and literals.is_decimal(text):
            return self.setdefault(text, literals.decimal(text))
        value = literals.integer(text)
        if len(text) <= _LONGEST_REMEMBERED:
            self[text] = value
        return value

    def is_declared(self, name: str) -> bool:
        return name in self or name in self.arrays

    def value_or_array(self, text: str) -> Any:
        return self.arrays[text] if text in self.arrays else self[text]

    def plain_list(self, text: str) -> list[Any]:
        """The values of a list of names and integers, such as `[x,-1,true]`."""
        return list(map(self.__getitem__, text[1:-1].split(","))) if text != "[]" else []


def is_name(text: str) -> bool:
    return text.isidentifier() or text.startswith("'")


def undefined(name: str) -> SolverError:
    return SolverError(f"undefined name {quoted(name)}")

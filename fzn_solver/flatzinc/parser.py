"""Reads FlatZinc into a Model. Every fault in the input is a SolverError."""

import gc

from fzn_solver.common.errors import SolverError
from fzn_solver.flatzinc.builder import Builder
from fzn_solver.flatzinc.model import Model
from fzn_solver.flatzinc.shortcuts import Shortcuts
from fzn_solver.flatzinc.source import normalise, read_text


def parse_file(path: str) -> Model:
    text = read_text(path)
    try:
        return parse_text(text)
    except SolverError as error:
        if path.endswith(".mzn"):
            raise SolverError(f"{error}; for a model, run: minizinc --solver pylotsize {path}") from None
        raise


def parse_text(text: str) -> Model:
    # Nearly all that is allocated here stays alive, so collecting would only walk it again and again.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return _parse(normalise(text))
    finally:
        if was_collecting:
            gc.enable()


def _parse(text: str) -> Model:
    builder = Builder()
    shortcuts = Shortcuts(builder)
    position = shortcuts.read_items(text, 0)
    if position < len(text):
        # Loading lark takes about as long as the rest of a small model's run.
        from fzn_solver.flatzinc.grammar import ItemParser

        grammar = ItemParser(text, builder)
        while position < len(text):
            position = shortcuts.read_items(text, grammar.parse_item(position))
    return builder.finish()

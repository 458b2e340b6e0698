"""Reads FlatZinc into a Model. Every fault in the input is a SolverError."""

import gc

from fzn_solver.common.errors import SolverError
from fzn_solver.flatzinc.actions import Actions
from fzn_solver.flatzinc.builder import Builder
from fzn_solver.flatzinc.lalr import ItemParser
from fzn_solver.flatzinc.model import Model
from fzn_solver.flatzinc.shortcuts import Shortcuts
from fzn_solver.flatzinc.source import normalise, read_text
from fzn_solver.flatzinc.tables import load_tables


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
    tables = load_tables()
    builder = Builder()
    shortcuts = Shortcuts(builder, keywords={*tables.literals, "infinity"})
    grammar = ItemParser(text, tables, Actions(builder))
    position = 0
    while position < len(text):
        position = grammar.parse_item(shortcuts.read_items(text, position))
    return builder.finish()

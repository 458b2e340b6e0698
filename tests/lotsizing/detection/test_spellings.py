"""The models in spellings/ say lot sizing in different ways. Each is found, and keeps its optimum."""

from pathlib import Path

import pytest

from fzn_solver.common.options import Options
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.lotsizing.detection import passes
from support.flatzinc_runner import solve

FOLDER = Path(__file__).parent / "spellings"
DATA = str(FOLDER / "small.dzn")
# These need more priced rows than one for each period.
WITH_MORE_ROWS = {"carry_over", "component_sums", "late_sums", "pallets", "two_lines"}


@pytest.mark.parametrize("model", sorted(set(FOLDER.glob("*.mzn")) - {FOLDER / "data.mzn"}), ids=lambda path: path.stem)
def test_a_spelling(compiler, model, monkeypatch):
    text = compiler.flatten(model, DATA)
    answer = solve(text)
    assert (answer.last_line, answer.statistics["lotSizingItems"]) == ("==========", "3")
    plant = passes.analyse(parse_text(text), Options())
    assert len(plant.echelons) == (model.stem == "component_sums")
    assert model.stem in WITH_MORE_ROWS or len(plant.coupling.rows) - len(plant.setup_sums) <= 5
    monkeypatch.setattr(passes, "find_items", lambda plant: None)
    as_written = solve(text).statistics
    assert (as_written["objective"], as_written["lotSizingItems"]) == (answer.statistics["objective"], "0")

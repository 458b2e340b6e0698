"""The examples in the README and the docs run, and print what the page says."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fzn_solver.cli.arguments import FLAGS
from fzn_solver.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    """Each block of code, with the `text` block that follows it, if that comes next."""
    found = re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    pairs = zip(found, [*found[1:], ("", "")], strict=True)
    return [(code, text if after == "text" else "") for (kind, code), (after, text) in pairs if kind == language]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text()], ids=lambda page: page.name
)
def test_python_examples(page, tmp_path, solver_dir, monkeypatch):
    monkeypatch.setenv("MZN_SOLVER_PATH", str(solver_dir))
    for folder in ("models", "docs/tutorial"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    examples = blocks(page, "python")
    assert examples
    script = "\n".join(code for code, _ in examples)
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert [text for _, text in examples if text not in printed] == []


def test_the_readmes_model(minizinc):
    [(model, printed)] = blocks(ROOT / "README.md", "minizinc")
    assert "constraint lot_sizing(" in model
    assert minizinc.run(model).stdout == printed


def test_the_tutorials_model(minizinc):
    page = ROOT / "docs" / "model-tutorial.md"
    [(model, printed)] = blocks(page, "minizinc")
    assert minizinc.run(model).stdout == printed
    refusal = minizinc.run(model.replace("0..400", "0..130")).stdout
    assert refusal.endswith("=====UNSATISFIABLE=====\n")
    assert refusal.replace("\n", "\n    ", 1) in page.read_text()


def test_the_tutorials_commands(tmp_path, monkeypatch, capsys):
    """Plans of equal cost may differ, so the totals are compared."""
    page = ROOT / "docs" / "tutorial.md"
    monkeypatch.chdir(tmp_path)
    Path("rules.mzn").write_text(blocks(page, "minizinc")[0][0])
    for command, text in blocks(page, "sh"):
        assert main([*command.split()[1:], *(["--gap", "0", "--threads", "1"] if text else [])]) == 0
        total = r"Cost +\S+"
        assert re.findall(total, capsys.readouterr().out) == re.findall(total, text)
    Path("rules.mzn").write_text(blocks(ROOT / "docs" / "plant.md", "minizinc")[0][0])
    assert main(["plan", "plant.xlsx", "--rules", "rules.mzn", "--gap", "100"]) == 0


def test_every_flag_of_plan_is_described(capsys):
    with pytest.raises(SystemExit):
        main(["plan", "--help"])
    flags = set(re.findall(r"--[a-z-]+", capsys.readouterr().out)) - {"--help"}
    assert flags == set(re.findall(r"\| `(--[a-z-]+)", (ROOT / "docs" / "plant.md").read_text(encoding="utf-8")))


def test_the_new_constraint_matches_brute_force(monkeypatch):
    monkeypatch.setenv("PYLOTSIZE_KERNELS", "python")
    [(code, _)] = blocks(ROOT / "docs" / "architecture.md", "python")
    check = """
from fzn_solver.cp.constraints.registry import FAMILIES
from support.propagator_check import check_solutions
FAMILIES["__main__"] = "apart"
check_solutions(lambda draw: f"apart({draw.var()},{draw.var()},{draw.int()})", range(40))
print("agrees")
"""
    assert subprocess.check_output([sys.executable, "-c", code + check], cwd=ROOT / "tests", text=True) == "agrees\n"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_has_every_public_flag():
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert [flag.names[0] for flag in FLAGS if flag.help and f"| `{flag.names[0]}" not in reference] == []

"""The examples in the README and the docs run, and print what the page says. The names and limits are real."""

import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fzn_solver import solve, solve_plant
from fzn_solver.api.plants.reading import limits
from fzn_solver.api.plants.reading.schema import TABLES
from fzn_solver.api.plants.writing.contents import Contents, LoadRow, LotRow, StockRow
from fzn_solver.cli.arguments import FLAGS
from fzn_solver.cli.main import main

ROOT = Path(__file__).parents[1]
SOLVER = ROOT / "fzn_solver"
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


def test_the_milp_is_recognised_as_the_page_says(minizinc):
    [(command, printed)] = blocks(ROOT / "docs" / "milp.md", "sh")
    *_, flag, model = command.split()
    process, (found, *plan) = minizinc.run(ROOT / model, flag), printed.splitlines()
    assert found in process.stderr.splitlines()
    assert process.stdout.splitlines() == plan


def _anchors(page):
    prose = re.sub(r"^```.*?^```$", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", prose)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / (name or page.name)
        assert target.exists(), name
        assert not anchor or anchor in _anchors(target), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"](docs/{page.name})" not in PAGES[0].read_text(encoding="utf-8")] == []


@pytest.fixture(scope="module")
def sources():
    folders = ("benchmarks", "docs", "fzn_solver", "models", "mzn", "tests")
    inside = [path for folder in folders for path in (ROOT / folder).rglob("*") if "__pycache__" not in path.parts]
    return [*(ROOT / folder for folder in folders), *inside]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_files_that_a_page_names_exist(page, sources):
    """A path may start in any folder."""
    text, paths = page.read_text(encoding="utf-8"), [path.as_posix() for path in sources]
    named = re.findall(r"`([a-z_/]+(?:\.py|/))`", text) + re.findall(r"(?<![\w/])(?:models|tests)/[\w/]+\.\w+", text)
    # The reader is told to write this one.
    named = [name for name in named if not name.endswith("/apart.py")]
    assert [name for name in named if not any(path.endswith(f"/{name.rstrip('/')}") for path in paths)] == []


def test_the_environment_variables_are_those_that_the_code_reads(sources):
    def variables(paths):
        return {name for path in paths for name in re.findall(r"PYLOTSIZE_[A-Z_]+", path.read_text(encoding="utf-8"))}

    assert variables(PAGES) == variables(path for path in sources if path.suffix == ".py")


def _section(name, heading):
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    return re.search(rf"^#+ {re.escape(heading)}\n(.*?)(?=^#|\Z)", text, re.DOTALL | re.MULTILINE)[1]


def _rows(name, heading):
    """The cells of the section's first table, below its header."""
    table = re.search(r"^\| ---.*\n((?:\|.*\n)+)", _section(name, heading), re.MULTILINE)[1]
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in table.splitlines()]


def _names(cells):
    return [name for cell in cells for name in re.findall(r"`([\w-]+)", cell)]


def test_the_reference_has_the_public_flags():
    assert _names(row[0] for row in _rows("reference.md", "Flags")) == [flag.names[0] for flag in FLAGS if flag.help]


def test_the_reference_has_every_statistic(minizinc, sources):
    listed = set(_names(row[0] for row in _rows("reference.md", "Statistics")))
    own = minizinc.run(ROOT / "models" / "textbook_milp.mzn", "-s").stdout.partition("mzn-stat-end")[2]
    printed = set(re.findall(r"mzn-stat: (\w+)=", own)) - {"nSolutions"}
    assert "rootBound" in printed <= listed
    code = "".join(
        path.read_text(encoding="utf-8") for path in sources if path.suffix == ".py" and SOLVER in path.parents
    )
    assert [name for name in listed - printed if f'"{name}"' not in code] == []


def test_the_python_arguments_are_described():
    rows = _rows("python.md", "`fzn_solver.solve`")
    assert sorted(_names(row[0] for row in rows)) == sorted(inspect.signature(solve).parameters)
    arguments = inspect.signature(solve_plant).parameters.values()
    shown = ", ".join(str(each.replace(annotation=each.empty)) for each in arguments)
    assert f"`solve_plant({shown})`" in _section("plant.md", "In Python")


def test_the_columns_are_those_that_are_read_and_written():
    listed = {table: ", ".join(row[0] for row in _rows("tables.md", table)) for table in ("demand", "items")}
    listed |= {table: columns for table, columns, _ in _rows("tables.md", "The other tables")}
    assert {table: set(columns.split(", ")) for table, columns in listed.items()} == {
        table: {f"**{name}**" if column.is_required else name for name, column in columns.items()}
        for table, columns in TABLES.items()
    }
    saved = [_names([re.sub(r"\(.*?\)", "", row[2])]) for row in _rows("outputs.md", "The tables")]
    assert saved == [[*kind._fields] for kind in (LotRow, StockRow, LoadRow)]
    assert set(_names(row[0] for row in _rows("outputs.md", "JSON"))) == {"format", *Contents._fields}


def test_the_limits_of_tables_are_those_of_the_reader():
    stated = [re.findall(r"\d[\d,]*\d", limit) for _, limit in _rows("tables.md", "Limits")]
    assert [[int(number.replace(",", "")) for number in row] for row in stated] == [
        sorted({limits.MOST_ITEMS, limits.MOST_MACHINES}),
        [limits.MOST_PERIODS, 1900, 2199],
        [limits.MOST_PAIRS],
        [limits.MOST_ROWS, limits.MOST_COLUMNS, limits.MOST_CELLS],
        [limits.LARGEST_TEXT_FILE // 10**6],
        [limits.LARGEST_WORKBOOK // 10**6, limits.MOST_TAGS // 4],
        [limits.LARGEST_JSON // 10**6],
        [10, limits.LARGEST_EXPONENT] * 2,
        [limits.LONGEST_NAME],
        [limits.MOST_FAULTS],
    ]

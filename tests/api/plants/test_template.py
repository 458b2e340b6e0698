import pytest
from openpyxl import load_workbook

from fzn_solver.api.plants.data import PlantError
from fzn_solver.api.plants.reading.plant import read_plant
from fzn_solver.api.plants.reading.schema import TABLES
from fzn_solver.api.plants.template import write_template


def test_both_forms_are_one_plant(tmp_path):
    write_template(tmp_path / "new" / "plant")
    write_template(tmp_path / "plant.xlsx")
    plant = read_plant(tmp_path / "plant.xlsx")
    assert plant == read_plant(tmp_path / "new" / "plant")
    assert [len(part) for part in (plant.periods, plant.items, plant.machines, plant.routes)] == [8, 5, 3, 6]


def test_the_workbook_shows_and_explains_every_column(tmp_path):
    write_template(tmp_path / "plant.xlsx")
    book = load_workbook(tmp_path / "plant.xlsx")
    assert {sheet.title: [cell.value for cell in sheet[1] if cell.comment] for sheet in book} == {
        table: [*columns] for table, columns in TABLES.items()
    }
    assert all(any(column[1:]) for column in book["items"].iter_cols(values_only=True))
    assert book["items"].column_dimensions["A"].number_format == "@"


@pytest.mark.parametrize(("name", "there"), [("plant.xlsx", "plant.xlsx"), ("", "machines.csv"), ("plant", "plant")])
def test_it_replaces_nothing_and_leaves_nothing(name, there, tmp_path):
    (tmp_path / there).write_text("mine")
    with pytest.raises(PlantError, match=f"{there} exists already"):
        write_template(tmp_path / name)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {there: "mine"}


@pytest.mark.parametrize("name", ["plant.csv", "plant.xls"])
def test_a_name_of_another_kind(name, tmp_path):
    with pytest.raises(PlantError, match="give a name that ends in"):
        write_template(tmp_path / name)

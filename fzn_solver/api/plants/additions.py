"""model.mzn and its data, with what a user adds to the tables: rules, and an earlier plan."""

import os
import re
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from fzn_solver.api.constraints import Constraints
from fzn_solver.api.dzn import as_dzn, literal
from fzn_solver.api.plants.data import Plant, PlantError
from fzn_solver.api.plants.encoding import Encoding
from fzn_solver.api.plants.start import Start


class Additions(NamedTuple):
    rules: Constraints = Constraints("rules", "")
    # Of the rules, if they are a file. What they include is looked for beside it.
    path: Path | None = None
    start: Start | None = None


def read_rules(given: object) -> Additions:
    """A string is a path if it ends in .mzn."""
    if not isinstance(given, os.PathLike) and not (isinstance(given, str) and re.fullmatch(r"(?i).*\.mzn", given)):
        return Additions(Constraints.of("rules", given))
    path = Path(given).expanduser()
    try:
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise PlantError(f"cannot read {given}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise PlantError(f"cannot read {given}: save it as UTF-8") from None
    return Additions(Constraints(str(given), text.replace("\r\n", "\n")), path.absolute())


def with_nearest_name(plant: Plant, fault: str) -> str:
    """Turns a failed lookup of names.mzn into advice."""
    fault = re.sub(r"(?i)assertion failed: ", "", fault, count=1)
    found = re.search(r"unknown (item|machine|period) (.*)", fault)
    if found is None:
        return fault
    if found[1] == "period":
        return f"{fault}; the periods run from {plant.periods[0]} to {plant.periods[-1]}"
    names = {each.name.lower(): each.name for each in (plant.items if found[1] == "item" else plant.machines)}
    nearest = get_close_matches(found[2].strip('"').lower(), names, 1)
    return f"{fault}; did you mean {literal(names[nearest[0]])}?" if nearest else fault


def model_files(plant: Plant, encoding: Encoding, additions: Additions, has_names: bool) -> dict[str, str]:
    """All but the rules themselves, which need `has_names`."""
    model, data = _source("model.mzn"), encoding.data()
    if additions.start:
        model = re.sub(r"(?m)^solve\b", "solve :: earlier_plan", model) + "\n" + _source("start.mzn")
        data |= _start_data(plant, encoding, additions.start)
    if has_names:
        is_numbered = all(isinstance(label, int) for label in plant.periods)
        own = "int: periods = period_numbers" if is_numbered else "string: periods = period_names"
        model += f"\n{_source('names.mzn')}array[PERIOD] of {own};\n"
        # Not generic functions: to instantiate one, MiniZinc 2.6 copies the variables that it mentions.
        model += "".join("\n" + _source("terms.mzn").replace("NAME", kind) for kind in ("int", "string"))
        data["period_numbers"] = [*(plant.periods if is_numbered else range(1, len(plant.periods) + 1))]
        data["demand_in_units"] = [[*map(float, item.demand)] for item in plant.items]
        data["stock_rest"] = encoding.stock_rests()
    return {"plant.mzn": model, "plant.dzn": as_dzn(data)}


def export(plant: Plant, additions: Additions, folder: Path) -> None:
    files = model_files(plant, Encoding(plant), additions, has_names=True)
    files["plant.mzn"] += f"\n{_source('output.mzn')}\n% Rules\n\n{additions.rules.text}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if additions.path and (folder / "plant.mzn").exists() and additions.path.samefile(folder / "plant.mzn"):
            raise PlantError(f"cannot export to {folder}: that would replace {additions.rules.name}")
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")
    except OSError as error:
        raise PlantError(f"cannot export to {folder}: {error.strerror}") from None


def _source(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _start_data(plant: Plant, encoding: Encoding, start: Start) -> dict[str, Any]:
    periods = range(len(plant.periods))
    setups = [
        [0 if route.item in start.items and period in start.periods else -1 for period in periods]
        for route in plant.routes
    ]
    lots = [row.copy() for row in setups]
    for (route, period), lot in start.lots.items():
        lots[route][period] = int(lot.quantity / encoding.steps[plant.routes[route].item])
        setups[route][period] = 1 + lot.is_carried
    return {"earlier_lot": lots, "earlier_setup": setups, "frozen": start.frozen}

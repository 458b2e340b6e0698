"""The wheel, installed outside the checkout under a path with spaces, runs the main job."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_an_installed_wheel(tmp_path):
    home = tmp_path / "a planner's files"
    scripts = home / "env" / "bin"
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "MZN_SOLVER_PATH")}

    def run(*command, **settings):
        return subprocess.check_output(command, cwd=home, env=environment | settings, text=True)

    venv.create(home / "env", symlinks=True)
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", home], cwd=ROOT, check=True)
    [wheel] = home.glob("*.whl")
    run(sys.executable, "-m", "pip", "--python", scripts / "python", "install", "--no-index", "--no-deps", wheel)
    # The dependencies are borrowed from this environment, so that the test needs no network.
    [packages] = home.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    shutil.copy(ROOT / "models" / "bakery.mzn", home)

    # Before any registration. The rules and the start need the model's other files.
    run(scripts / "pylotsize", "template", "plant.xlsx")
    (home / "rules.mzn").write_text('constraint lot("Chair", 2) = 123;')
    (home / "old.csv").write_text("item,machine,period,quantity\nChair,Assembly,2027-01-04,45")
    flags = ["--rules=rules.mzn", "--start=old.csv", "--freeze=1", "--export=model", "--gap=100"]
    run(scripts / "pylotsize", "plan", "plant.xlsx", *flags, "--out=plan.csv", "--out=report.html")
    assert re.findall(r"Chair,Assembly,[\d-]+,(\d+)", (home / "plan.csv").read_text())[:2] == ["45", "123"]
    assert "Chair" in (home / "report.html").read_text(encoding="utf-8")

    assert "Next, run" in run(scripts / "pylotsize", "register", "--dir", "solvers")
    assert "cost: 8740" in run("minizinc", "--solver", "pylotsize", "bakery.mzn", MZN_SOLVER_PATH=str(home / "solvers"))
    portable = run(scripts / "pylotsize", "include-dir").strip()
    assert Path(portable).is_relative_to(packages)
    assert "cost: 8740" in run("minizinc", "--solver", "gecode", "-I", portable, "bakery.mzn")
    script = (
        "import fzn_solver; print(fzn_solver.solve([2, 3], setup_cost=10, holding_cost=1).cost, fzn_solver.__file__)"
    )
    assert run(scripts / "python", "-c", script).startswith(f"13.0 {packages}")

"""Given a .fzn file, MiniZinc wraps the calls of builtins that its library has deprecated."""

import json
import shutil

from fzn_solver.registration import LIBRARY_DIR, write_configuration
from support.minizinc_runner import MiniZinc


def test_a_deprecated_builtin_is_read_as_itself(tmp_path):
    # As the standard library of 2.7 and later declares it.
    library = shutil.copytree(LIBRARY_DIR, tmp_path / "library")
    with (library / "redefinitions.mzn").open("a") as file:
        file.write(
            'predicate array_bool_or(array[int] of var bool: as, var bool: r) :: mzn_deprecated("2.7.0", "url");'
        )
    solver = write_configuration(tmp_path, "org.pylotsize.test")
    solver.write_text(json.dumps(json.loads(solver.read_text()) | {"mznlib": str(library)}))
    model = tmp_path / "model.fzn"
    model.write_text("var bool: q :: output_var;\nconstraint array_bool_or([],q);\nsolve satisfy;\n")
    assert MiniZinc(("--solver", str(solver))).run(model, "-a").stdout == "q = false;\n----------\n==========\n"

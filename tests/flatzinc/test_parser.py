import codecs
import os
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

import fzn_solver
from fzn_solver.common.errors import SolverError
from fzn_solver.common.intset import EMPTY, INFINITY, INTEGERS, MAX_VALUE, from_values
from fzn_solver.flatzinc import limits
from fzn_solver.flatzinc.grammar import load_parser
from fzn_solver.flatzinc.model import Annotation
from fzn_solver.flatzinc.parser import parse_file, parse_text
from fzn_solver.flatzinc.shortcuts import KEYWORDS, Shortcuts

SOLVE = "solve satisfy;"
MODEL = r"""predicate p(array [int,int] of var int: a, var set of int: s, array [1..2] of 1..3: c, float: f);
array [1..2] of int: weights = [1,-1];
array [1..2] of set of int: sets = [1..2,{}];
int: n = 3;
var 1..5: x:: output_var;
var {1,3,4}: y ::var_is_introduced :: is_defined_var;
var bool: b;
var int: z;
array [1..4] of var int: xs:: output_array([0..1,2..3]) = [x,y,7,z];
array [1..2] of var bool: bs ::var_is_introduced  = [b,true];
constraint int_lin_le(weights,[x,y],n):: defines_var(y):: domain;
constraint set_in_reif(xs[2],{1,4},b):: mzn_expression_name("a\";%b");
constraint p(sets,-2..2,[],bs,{2,3},false);
solve :: seq_search([int_search(xs,first_fail,indomain_min,complete)]) :: restart_geometric(1.5,100) minimize z;
"""
# As MiniZinc spells it.
COMPILED = """% A header
predicate p(array [int] of var int: a,var bool: b,set of int: s);
array [1..2] of int: weights = [1,-1];
array [1..3] of string: labels = ["a, b",",","c"];
var {0,2,3}: x:: output_var;
var -1..5: y ::var_is_introduced :: is_defined_var;
var bool: b;
var 0..4: z:: output_var = y;
array [1..2] of var int: xs:: output_array([1..1,-1..0]) = [x,7];
constraint int_lin_eq(weights,[x,y],0):: ctx_neg:: defines_var(y);
constraint p(labels, xs, b, 1..3, [z, 2], {1,4});
solve :: seq_search([int_search([x,y],first_fail,indomain_min,complete),warm_start(xs,[-1,2]),f([],[true])]) \
:: restart_geometric(1.5,100):: restart_none minimize y;
"""


def described(model):
    return repr(model), [(each.index, each.domain, each.is_bool, each.is_introduced) for each in model.variables]


def outcome(text):
    try:
        return described(parse_text(text))
    except SolverError as error:
        return str(error)


def test_whole_model():
    model = parse_text(MODEL)
    x, y, b, z = model.variables
    assert described(model)[1] == [
        (0, ((1, 5),), False, False),
        (1, ((1, 1), (3, 4)), False, True),
        (2, ((0, 1),), True, False),
        (3, INTEGERS, False, False),
    ]
    assert model.constraints == [
        ("int_lin_le", [[1, -1], [x, y], 3]),
        ("set_in_reif", [y, ((1, 1), (4, 4)), b]),
        ("p", [[((1, 2),), EMPTY], ((-2, 2),), [], [b, True], ((2, 3),), False]),
    ]
    assert model.outputs == [("x", [x], "int", None), ("xs", [x, y, 7, z], "int", [(0, 1), (2, 3)])]
    choices = [Annotation(name, []) for name in ("first_fail", "indomain_min", "complete")]
    assert model.search == [
        ("seq_search", [[("int_search", [[x, y, 7, z], *choices])]]),
        ("restart_geometric", [1.5, 100]),
    ]
    assert (model.goal, model.objective) == ("minimize", z)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0x1F", 31),
        ("-0o17", -15),
        ("007", 7),
        ("[0x10,-0o10, 2]", [16, -8, 2]),
        ("[ 1 , 2 , ]", [1, 2]),
        ("[1..2,{4}]", [((1, 2),), ((4, 4),)]),
        ("{3,1,2,2,-7}", ((-7, -7), (1, 3))),
        ("5..4", EMPTY),
        (str(-MAX_VALUE), -MAX_VALUE),
        (f"{-(2**63)}..{2**63}", INTEGERS),
        ("-infinity..-1 union 1..infinity", ((-INFINITY, -1), (1, INFINITY))),
        (r'["a\n;%\"", ""]', ['a\n;%"', ""]),
        ("/* ; */ 1 % )\n", 1),
    ],
)
def test_literals(text, value):
    assert parse_text(f"constraint p({text});{SOLVE}").constraints[0].arguments == [value]


def test_annotations_hold_anything():
    model = parse_text('var bool: b; solve :: a([1,1e2], [b,c], [[1],[]], 0.5..1.5, "s") satisfy;')
    b = model.variables[0]
    assert model.search == [("a", [[1, 100.0], [b, ("c", [])], [[1], []], ((0.5, 1.5),), "s"])]


def test_aliases_and_fixed_values_take_the_declared_domain():
    model = parse_text(
        "var 3..9: z; var 1..5: y :: output_var = z; var 1..5: c = 4; var 1..5: d = 6; var bool: b = true;"
        "var 0..9: e; var 20..30: f = e; solve maximize y;"
    )
    assert [each.domain for each in model.variables] == [((3, 5),), ((4, 4),), EMPTY, ((1, 1),), EMPTY]
    assert model.objective is model.outputs[0].terms[0] is model.variables[0]
    assert model.outputs[0].name == "y"


def test_arrays_restrict_their_elements():
    model = parse_text("var 0..9: x; array [1..3] of var 2..4: a = [x,3,5]; array [1..2] of var 0..1: u;" + SOLVE)
    assert [each.domain for each in model.variables] == [((2, 4),), EMPTY, ((0, 1),), ((0, 1),)]


def test_named_array_is_shared():
    first, second = parse_text('array [1..1] of string: a = ["s"]; constraint p(a); constraint q( a );' + SOLVE)[1]
    assert first.arguments == [["s"]]
    assert first.arguments[0] is second.arguments[0]


def test_long_set_in_any_order():
    values = random.Random(1).choices(range(-30_000, 30_000), k=40_000)
    model = parse_text(f"var {{{','.join(map(str, values))}}}: x;{SOLVE}")
    assert model.variables[0].domain == from_values(values)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no solve item"),
        ("var int: x;\n", "no solve item"),
        (SOLVE * 2, "second solve item"),
        ("var int: x;\nvar int y;", "line 2: syntax error: unexpected 'y', expected ':'"),
        ("\n\nconstraint p(1\n\n", "line 3: syntax error: unexpected end of file"),
        ("var int: x;\n\0", r"line 2: syntax error: unexpected '\\x00'"),
        ("constraint p([1,,2]);", "line 1: syntax error"),
        ("var int: x;\n/* open;", "line 2: syntax error: unexpected '/'"),
        ('constraint p(\n"open;\n);', "line 2: syntax error: unexpected '\"'"),
        ("constraint p(1,\ny\n);", "line 2: undefined name 'y'"),
        ("var int: var;", "syntax error"),
        ("var int: x;\nconstraint p([x,y]);", "line 2: undefined name 'y'"),
        ("solve :: int_search([y],a,b,c) satisfy;", "undefined name 'y'"),
        ("var int: x;\nvar bool: x;", "line 2: 'x' is declared twice"),
        ("array [1..3] of int: a = [1,2];", "declared with 3 elements but has 2"),
        ("array [0..1] of int: a = [1,2];", "start at 1"),
        ("array [1..1] of int: a = [1]; constraint p(a[0]);", r"in 1\.\.1"),
        ("array [1..1] of int: a = [1]; constraint p([a]);", "another array"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [1];", "do not fit"),
        ("array [1..99999999999] of var int: a;", "limit"),
        ("int: n;", "needs a fixed value"),
        ("var bool: b = 3;", "not of type bool"),
        ("solve minimize 1..2;", "objective"),
        ("var float: f; var int: x = f;", "not of type int"),
        ("var int: x; var float: f = x;", "not of type float"),
        ("float: f = 1e999;", "too large"),
        ("var set of 1..3: s;", "'s' is a set variable.*--solver pylotsize"),
        (f"constraint p({MAX_VALUE + 1});", "beyond the limit"),
        (f"constraint p({{1,{MAX_VALUE + 1}}});", "beyond the limit"),
        (f"var {MAX_VALUE + 1}..{MAX_VALUE + 2}: x;", "beyond the limit"),
        pytest.param(f"constraint p([1,{'9' * 10_000}]);", "beyond the limit", id="long integer"),
        pytest.param("solve :: " + "a([" * 10_000, "deeper than the limit of 100", id="deep nesting"),
    ],
)
def test_faults(text, message):
    with pytest.raises(SolverError, match=message) as caught:
        parse_text(text)
    assert "\n" not in str(caught.value)
    assert len(str(caught.value)) < 200


# Enough lines of variables to be read as a batch.
VARIABLES = (
    "array [1..1] of int: xs = [1];\n"
    + "".join(
        f"var {domain}: x{'1' * place}{marks};\n"
        for place, (domain, marks) in enumerate(
            [("bool", ""), ("0..1", " ::var_is_introduced :: is_defined_var"), ("{-1,3}", ""), ("int", ":: a")] * 3
        )
    )
    + "constraint int_le(x1,x11);\nsolve minimize x111;\n"
)


@pytest.mark.parametrize("model", [MODEL, COMPILED, VARIABLES], ids=["by hand", "compiled", "many variables"])
def test_shortcuts_agree_with_the_grammar_on_damaged_models(monkeypatch, model):
    generator = random.Random(2)
    pieces = [*"[]{}(),;:.-=\"'% \n0x1e_é", "", "..", "::", "/*", "1.5", "var ", "xs", "true", "int", "9" * 20]
    texts = [model]
    for _ in range(600):
        start = generator.randrange(len(model))
        texts.append(model[:start] + generator.choice(pieces) + model[start + generator.randrange(3) :])
    for word in re.finditer(r"\w+", model):
        texts += [model[: word.start()] + other + model[word.end() :] for other in ("var", "true", "xs", "output_var")]
    with_shortcuts = list(map(outcome, texts))
    monkeypatch.setattr(Shortcuts, "read_items", lambda _self, _text, position: position)
    assert with_shortcuts == list(map(outcome, texts))


def test_shortcuts_know_every_keyword():
    words = {each.pattern.value for each in load_parser().terminals if each.pattern.value.isidentifier()}
    assert words | {"infinity"} == KEYWORDS


def test_a_semicolon_in_a_name_or_a_comment_ends_nothing():
    model = parse_text("var % it's; \"\n bool /* ;' */: 'a;\"%'; solve maximize 'a;\"%'; /* ; */")
    assert model.objective is model.variables[0]
    assert type(model.objective.name) is str


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings(tmp_path, encoding, line_end):
    mark = codecs.BOM_UTF16_BE if encoding == "utf-16-be" else b""
    path = tmp_path / "model.fzn"
    path.write_bytes(mark + ("% coût… réel\n" + MODEL).replace("\n", line_end).encode(encoding))
    assert described(parse_file(str(path))) == outcome(MODEL)


def test_unreadable_files(tmp_path, monkeypatch):
    path = tmp_path / "model.fzn"
    for unreadable in (path, tmp_path):
        with pytest.raises(SolverError, match="cannot read"):
            parse_file(str(unreadable))
    path.write_text(MODEL)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    with pytest.raises(SolverError, match="larger than the limit"):
        parse_file(str(path))


def parse_in_a_new_process(text, cache):
    """The goal, and whether lark was imported."""
    script = f"import sys, fzn_solver.flatzinc.parser as p; print(p.parse_text({text!r}).goal, 'lark' in sys.modules)"
    environment = {**os.environ, "PYLOTSIZE_CACHE": str(cache)}
    root = Path(fzn_solver.__file__).parents[1]
    return subprocess.check_output([sys.executable, "-c", script], env=environment, cwd=root, text=True).split()


def test_what_minizinc_usually_writes_needs_no_lark(tmp_path, compiler):
    for text in (COMPILED, compiler.flatten(Path(__file__).parents[2] / "models" / "bakery.mzn")):
        assert parse_in_a_new_process(text, tmp_path) == ["minimize", "False"]


def test_the_saved_parser_is_reused_unless_damaged(tmp_path):
    def entry_after_parsing():
        assert parse_in_a_new_process(MODEL, tmp_path / "cache") == ["minimize", "True"]
        (entry,) = (tmp_path / "cache").iterdir()
        return entry, entry.stat().st_ino

    entry, inode = entry_after_parsing()
    assert entry_after_parsing() == (entry, inode)
    entry.write_bytes(entry.read_bytes()[:-9])
    assert entry_after_parsing() != (entry, inode)


def test_a_model_in_place_of_flatzinc_gets_advice(tmp_path):
    (tmp_path / "plan.mzn").write_text('include "lot_sizing.mzn";')
    with pytest.raises(SolverError, match=r"line 1: syntax error.*run: minizinc --solver pylotsize"):
        parse_file(str(tmp_path / "plan.mzn"))

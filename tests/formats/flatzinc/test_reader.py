"""The text of FlatZinc: how it may be saved, what is refused, and what becomes of its variables."""

import gzip
import io
import re
from itertools import permutations, product

import pytest

import alldiff_sat as ads
from alldiff_sat.formats.flatzinc.reader import read_flatzinc
from alldiff_sat.hulls import Hulls
from support.flatzinc import listed

PAIRS = """\
predicate fzn_all_different_int(array [int] of var int: x);
array [1..2] of int: signs = [1,-1];
set of int: few = {1,3,4};
var 1..4: a;
var -0x1..0o4: b :: mzn_path("a;b%c\\"/*");
var 2..5: c ::var_is_introduced :: is_defined_var;
array [1..2] of var int: x:: output_array([0..1]) = [a,b];
constraint int_lin_eq(signs,[a,c],-1):: defines_var(c);
constraint fzn_all_different_int([b,c]) :: domain;
constraint set_in(x[2],few);
solve :: seq_search([int_search(x,first_fail,indomain_min,complete)])
      :: restart_geometric(1.5e+0,100) satisfy;
"""
PAIRS_SOLUTIONS = [([a, b],) for a in range(1, 5) for b in (1, 3, 4) if b != a + 1]

SAVED = {
    "plain": PAIRS,
    "crlf": PAIRS.replace("\n", "\r\n").encode(),
    "cr and comments": PAIRS.replace("\n", ' % solve satisfy; "\r'),
    "byte-order mark": PAIRS.encode("utf-8-sig"),
    "byte-order mark in a string": "\ufeff" + PAIRS,
    "utf-16": PAIRS.encode("utf-16"),
    "comments at both ends": f"\n\n% café\n{PAIRS}% no newline".encode(),
    "block comments": "/* a\n; % */" + PAIRS.replace(",", "/**/, "),
    "one line": PAIRS.replace("\n", "\t"),
    "one long line": PAIRS.replace("\n", " " * 200_000) + "% solve",
    "gzip": gzip.compress(PAIRS.encode()),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_it_reads_the_same_however_it_is_saved(content):
    assert listed(content, "x") == PAIRS_SOLUTIONS


def test_the_format_is_told_by_content(write):
    assert ads.count(ads.load(write("model.xml", PAIRS))) == len(PAIRS_SOLUTIONS)
    assert ads.count(ads.load(io.StringIO(PAIRS))) == len(PAIRS_SOLUTIONS)
    assert ads.count(ads.load(write("model.fzn", ads.dumps(ads.generate("queens", 6))))) == 4


@pytest.mark.parametrize(
    ("item", "kind", "cause"),
    [
        ("var 0.5..1.5: f;", ads.UnsupportedError, "f is a float variable"),
        ("var float: f;", ads.UnsupportedError, "f is a float variable"),
        ("constraint int_le(x, 1.5);", ads.InputError, "argument 2 of int_le must be one"),
        ("constraint float_sin(1.0, 2.0);", ads.UnsupportedError, "'float_sin' is not supported"),
        ("test f(int: a) = a > 1 constraint int_le(x, 1);", ads.InputError, "';' after the test"),
        ("var set of 1..3: s;", ads.UnsupportedError, "s is a set variable"),
        ("constraint gecode_magic(x);", ads.UnsupportedError, "'gecode_magic' is not supported"),
        ("constraint int_le(x);", ads.InputError, "int_le takes 2 argument(s), not 1"),
        ("constraint int_le(x, y);", ads.InputError, "'y' is not declared"),
        ("constraint int_le(x, [x]);", ads.InputError, "argument 2 of int_le must be one integer"),
        ("constraint bool_clause([x], []);", ads.InputError, "must be an array of Booleans"),
        ("constraint int_lin_le([x], [x], 1);", ads.InputError, "array of integer constants"),
        ("constraint int_lin_le([1], [], 1);", ads.InputError, "int_lin_le: there are 1 coeff"),
        ("constraint table_int([x, x], [1]);", ads.InputError, "1 values do not make rows of 2"),
        ("constraint int_le(x 1);", ads.InputError, "expected ',' or ')', not '1'"),
        ("var 1..2: x;", ads.InputError, "x is declared twice"),
        ("var bool: b = x;", ads.InputError, "b needs a Boolean value"),
        ("array [1..2] of int: a = [1];", ads.InputError, "a is declared as an array of 2"),
        ("array [0..0] of int: a = [1];", ads.InputError, "must be 1..N"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [x];", ads.InputError, "ranges"),
        ("array [1 .. 9999999999] of var 1..2: a;", ads.LimitError, "declaring"),
        (f"var 1..{'9' * 5000}: y;", ads.UnsupportedError, "is too long"),
        (f"var 1..2: y :: {'f([' * 100_000};", ads.LimitError, "the depth of an expression"),
        (f"constraint int_le(x, {'[' * 100_000});", ads.LimitError, "the depth of an expression"),
        ('include "globals.mzn";', ads.InputError, "`minizinc --solver alldiff-sat`"),
        ("constraint x < 3;", ads.InputError, "this is MiniZinc"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_a_refusal_gives_the_line_and_the_cause(item, kind, cause):
    with pytest.raises(kind, match=re.escape(cause)) as refusal:
        ads.loads(f"/* one\ntwo */ var 1..3: x;\n{item}\nsolve satisfy;\n")
    assert refusal.value.line == 3


@pytest.mark.parametrize("text", ["", " \n\n", "\ufeff", "% nothing\n"])
def test_an_empty_file_says_so(write, text):
    with pytest.raises(ads.InputError, match="the file is empty"):
        ads.load(write("model.fzn", text.encode()))


def test_a_file_that_is_cut_off_anywhere_says_so():
    for length in range(len("predicate"), len(PAIRS.rstrip())):
        with pytest.raises(ads.InputError, match="cut off") as refusal:
            ads.loads(PAIRS[:length])
        assert refusal.value.line == PAIRS[:length].rstrip().count("\n") + 1


def test_a_test_item_is_passed_over():
    text = """test set_in_reif(int: x, set of int: s, bool: b) = let {int: y = x;} in b <-> y in s;
    var 1..2: x; constraint set_in_reif(2, {1,3}, false); solve satisfy;"""
    assert listed(text, "x") == [(1,), (2,)]
    assert listed(text.replace("false", "true"), "x") == []


def test_an_empty_array_of_sets_holds_no_set_variable():
    text = "array [1..0] of var set of int: s :: output_array([1..0]) = []; solve satisfy;"
    assert listed(text, "s") == [([],)]


def test_a_defined_variable_becomes_its_expression():
    model = ads.loads(PAIRS)
    assert [variable.name for variable in model.variables] == ["x[0]", "x[1]"]
    assert repr(model.constraints[0].terms) == "(x[1], add(x[0],1))"


def test_domains_and_partial_functions_still_constrain_when_nothing_uses_the_result():
    text = """var -3..3: a :: output_var; var -1..3: b :: output_var;
    var -1..1: q; var int: e;
    constraint int_div(a, b, q) :: defines_var(q);
    constraint array_int_element(a, [5, 6], e) :: defines_var(e);
    solve satisfy;"""
    pairs = product((1, 2), (-1, 1, 2, 3))
    assert listed(text, "a", "b") == [(a, b) for a, b in pairs if abs(int(a / b)) <= 1]


def test_outputs_may_be_constants_aliases_and_empty():
    text = """var 1..5: a; var 2..9: alias :: output_var = a; var bool: t :: output_var = true;
    array [1..4] of var 0..3: x :: output_array([1..2, 1..2]) = [a, 0, alias, 3];
    array [1..0] of var int: none :: output_array([1..0]) = [];
    var 1..9: hidden; constraint int_lt(a, hidden); solve satisfy;"""
    expected = [(a, 1, [[a, 0], [a, 3]], []) for a in (2, 3)]
    assert listed(text, "alias", "t", "x", "none") == expected
    assert listed(text.replace("a, 0", "a, 4"), "alias") == []
    names = ["alias", "t", "x[0][0]", "x[0][1]", "x[1][0]", "x[1][1]"]
    assert list(ads.solve(ads.loads(text)).solution) == names


def test_without_output_annotations_the_variables_that_are_not_introduced_count():
    text = """array [1..3] of var 1..3: x; var 1..9: y :: var_is_introduced;
    constraint all_different_int(x); constraint int_le(x[1], y); solve satisfy;"""
    assert listed(text, "x") == [(list(x),) for x in permutations((1, 2, 3))]


@pytest.mark.parametrize(
    ("constraints", "values"),
    [
        ("int_lin_le([-2], [y], 5); constraint int_lin_le([3, 1], [y, x], 8)", range(-2, 3)),
        ("int_abs(y, x)", [-3, -2, -1, 1, 2, 3]),
        ("int_times(x, y, 6)", [2, 3, 6]),
        ("int_plus(x, x, z); constraint int_times(z, z, y)", [4, 16, 36]),
        ("int_eq(y, z); constraint int_le(x, z); constraint int_lt(z, 3)", [1, 2]),
        ("array_int_element(y, [3, 9, 1], x)", [1, 3]),
        ("array_var_int_element(x, [7, x, -7], y)", [-7, 2, 7]),
        ("table_int([x, y], [1, 50, 2, -50])", [-50, 50]),
        ("circuit([x, y])", [1]),
        ("global_cardinality([x, 1], [1], [y])", [1, 2]),
        (
            "int_eq_reif(y, 9, p); constraint int_eq_reif(y, x, q); constraint bool_or(p, q)",
            [1, 2, 3, 9],
        ),
        ("int_lt(y, 0); constraint int_lt(x, y); constraint int_ne(y, z)", []),
    ],
)
def test_unbounded_integers_get_bounds_by_propagation(constraints, values):
    declarations = "var 1..3: x; var int: y :: output_var; var int: z; var bool: p; var bool: q;"
    text = f"{declarations} constraint {constraints}; solve satisfy;"
    assert listed(text, "y") == [(value,) for value in values]


@pytest.mark.parametrize("second", ["s{0}", "one"])
def test_a_long_chain_of_definitions_stays_small_and_shallow(second):
    """Inlined whole, one would double in size at each step, and the other be 3,000 deep."""
    steps = range(3000)
    text = "var 0..2: s0 :: output_var; int: one = 1;"
    text += "".join(f"var int: s{step + 1};" for step in steps)
    for step in reversed(steps):
        text += f"constraint int_max(s{step}, {second.format(step)}, s{step + 1});"
    assert listed(text + "constraint int_ne(s3000, 2); solve satisfy;", "s0") == [(0,), (1,)]


def test_a_sum_over_a_chain_is_not_read_again_for_each_link(monkeypatch):
    n, terms_read, of = 500, [], Hulls.of
    monkeypatch.setattr(Hulls, "of", lambda self, term: terms_read.append(1) or of(self, term))
    text = "var 0..5: x0;" + "".join(f"var int: x{i};" for i in range(1, n + 1)) + "var int: s;"
    cells = ",".join(f"x{i}" for i in range(1, n + 1))
    text += f"constraint int_lin_eq([{'1,' * n}-1], [{cells}, s], 0);"
    for i in reversed(range(n)):
        text += f"constraint int_lin_eq([1, -1], [x{i}, x{i + 1}], -1);"
    domain = ads.loads(text + "solve satisfy;")["s"].domain
    assert (domain.low, domain.high) == (n * (n + 1) // 2, n * (n + 1) // 2 + 5 * n)
    assert len(terms_read) < 100 * n


def test_warm_starts_are_found_inside_other_annotations():
    search = (
        "seq_search([warm_start_array([warm_start([a, 3, c], [2, 3, 4]), warm_start(x, [1, 4])])])"
    )
    text = PAIRS[: PAIRS.index("solve")] + f"solve :: {search} satisfy;"
    hint = read_flatzinc(text, None, ads.Limits())._warm_start
    assert {variable.name: value for variable, value in hint.items()} == {"x[0]": 2, "x[1]": 4}

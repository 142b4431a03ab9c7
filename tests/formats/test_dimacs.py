import gzip
import random
from itertools import product

import pytest

import tamis


@pytest.fixture
def read(tmp_path):
    def read(content, name="problem", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return tamis.read(path, **options)

    return read


def rows(model):
    return {tuple(solution.values()) for solution in tamis.solutions(model)}


@pytest.mark.parametrize("seed", range(30))
def test_a_formula_has_the_models_of_its_clauses(read, seed):
    rng = random.Random(seed)
    literals = [*range(-5, 0), *range(1, 6)]
    clauses = [rng.choices(literals, k=rng.randint(1, 5)) for _ in range(rng.randint(0, 9))]
    words = "".join(f"{n}{rng.choice([' ', chr(9), chr(10)])}" for c in clauses for n in [*c, 0])
    assert rows(read(f"c a formula\np cnf 5 {len(clauses)}\n{words}")) == {
        values
        for values in product((0, 1), repeat=5)
        if all(any(values[abs(n) - 1] == (n > 0) for n in clause) for clause in clauses)
    }


XOR = "c caf\xe9\np cnf 2 2\n1 2 0\n-1 -2 0\n"


@pytest.mark.parametrize(
    "content",
    [
        XOR + "0\n",
        XOR + "%\n0\n",
        XOR + "\x1a",
        "p cnf 2 2\n1 2 0\n-1 -2 0\n\xa0",
        XOR.removesuffix("0\n"),
        XOR.replace("\n", "\r"),
        XOR.encode("utf-16"),
        XOR.encode("utf-8-sig"),
        XOR.encode("cp1252"),
        gzip.compress(XOR.encode(), mtime=0),
    ],
)
def test_bent_formulas_open(read, content):
    assert rows(read(content)) == {(0, 1), (1, 0)}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", ["model.dimacs", "model.txt"])
@pytest.mark.parametrize(
    ("comment", "problem"),
    [
        ("c 1 a feature\n", XOR),
        ("% a remark\n", "var 0..1: a :: output_var;\nsolve satisfy;\n"),
        (" \n", '<instance><variables><var id="a">0 1</var></variables></instance>'),
    ],
)
def test_any_length_of_comments_may_hide_the_format(read, comment, problem, name, encoding):
    for size in (65_530, 300_000):
        text = comment * (size // len(comment)) + problem
        assert tamis.count(read(text.encode(encoding), name)) == 2


def test_a_table_whose_lines_all_look_like_comments_is_a_table(read):
    text = "colour,size\n" + "".join(f"c{n:0>999},1\n" for n in range(100))
    assert tamis.count(read(text)) == 100


@pytest.mark.parametrize("comment", ["c p show 1 0", "c ind 1 0", "c p weight -1 0.5 0"])
def test_a_request_for_another_count_is_remarked_on(read, comment):
    with pytest.warns(tamis.TamisWarning, match="problem:2: .*over all the variables"):
        assert tamis.count(read(f"p cnf 2 1\n{comment}\n1 2 0\n")) == 3


def test_lines_with_no_zero_are_clauses_if_the_count_says_so(read):
    with pytest.warns(tamis.TamisWarning, match="no closing 0"):
        assert rows(read("p cnf 2 2\n1 2\n-1 -2 0\n")) == {(0, 1), (1, 0)}
    assert rows(read("p cnf 2 1\n1\n2 0\n")) == {(0, 1), (1, 0), (1, 1)}


def test_a_counted_empty_clause_has_no_solution(read):
    assert rows(read("p cnf 1 2\n1 0\n0\n")) == set()


def test_a_wrong_count_is_reported(read):
    with pytest.warns(tamis.TamisWarning, match="declares 3 clauses, and there are 1"):
        read("p cnf 1 3\n1 0\n")
    with pytest.warns(tamis.TamisWarning, match="declares 3 edges, and there are 1"):
        read("p edge 2 3\ne 1 2\n", colours=2)


def test_a_long_clause_propagates_without_being_listed(read):
    units = "".join(f"-{n} 0\n" for n in range(1, 500))
    model = read(f"p cnf 500 500\n{' '.join(map(str, range(1, 501)))} 0\n{units}")
    assert tamis.enforce(model, "gac").domains["x500"] == [1]


@pytest.mark.parametrize(
    "text",
    [
        "c a path\np edge 4 2\ne 1 2\ne 2 3\n",
        "p col 4 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
        "4\n1 2\n3 2",
        "c no header\n4\n1 2\n3 2",
        "p edge 4 2\nd 2 L2\nx MAXLENGTH 1.5\nv 0 0\nv 1 0\nv 2 0\nv 9 0.5\ne 1 2\ne 2 3\n",
        "d 2 LINF\np edge 4 2\nn 1 1\nE 1 2\ne 2 3 1\n",
    ],
)
def test_a_graph_has_its_colourings(read, text):
    assert tamis.count(read(text, colours=3)) == 3 * 2 * 2 * 3
    assert tamis.count(read(text, colours=1)) == 0


def test_a_loop_is_left_out_with_a_warning(read):
    with pytest.warns(tamis.TamisWarning, match="problem:2: the loop at 1"):
        assert tamis.count(read("p edge 2 2\ne 1 1\ne 1 2\n", colours=2)) == 2


@pytest.mark.parametrize(
    ("text", "colours", "message"),
    [
        ("p cnf 2 1\n1 3 0\n", None, ":2: variable 3 is past the 2"),
        ("p cnf 2 1\n1 2_0 0\n", None, ":2: '2_0' is not an integer"),
        ("p cnf 2 5\n1\n2 0\n", None, ":2: .* closing 0 missing"),
        ("p cnf 2\n", None, ":1: the 'p' line"),
        ("1 2 0\n", None, ":1: a DIMACS file starts with"),
        ("p cnf 99999999999 0\n", None, "more variables than the limit of 5,000,000"),
        ("p wcnf 2 1 9\n9 1 2 0\n", None, "weighted CNF is not supported"),
        ("p cnf 2 1\na 1 0\n1 2 0\n", None, ":2: quantified CNF"),
        ("p cnf 2 1\nx1 2 0\n", None, ":2: an XOR clause"),
        ("p cnf 2 1\n1 2 0\n", 3, "this is a CNF formula"),
        ("a,b\n1,2\n<", None, "a DIMACS file starts with"),
        ("<instance/>", 3, "this is not one"),
        ("p edge 2 1\ne 1 2\n", None, "--colours K"),
        ("p edge 2 1\ne 1 2\n", -1, "colours must be a whole number"),
        ("p edge 2 1\ne 0 1\n", 2, ":2: an edge joins two vertices from 1 to 2"),
        ("p edge 2 1\ne 1 2 5\n", 2, ":2: a weighted graph"),
        ("p edge 2 1\nn 1 3\ne 1 2\n", 2, ":2: a weighted graph"),
        ("p edge 2 1\nn 3 1\ne 1 2\n", 2, ":2: expected a vertex"),
        ("p edge 2 1\nf 1 1\ne 1 2\n", 2, ":2: expected an edge"),
        ("x 1 2 0\np cnf 2 0\n", None, ":1: only comments"),
    ],
)
def test_refusals_name_the_place_and_the_cause(read, text, colours, message):
    with pytest.raises(tamis.TamisError, match=message):
        read(text, "problem.cnf", colours=colours)


@pytest.mark.filterwarnings("ignore::tamis.TamisWarning")
@pytest.mark.parametrize(
    ("name", "colours", "status"),
    [
        ("cnf/dubois/dubois100.cnf", None, "unsat"),
        ("cnf/pret/pret60_25.cnf", None, "unsat"),
        ("cnf/ssa/ssa7552-159.cnf", None, "sat"),
        ("col/dimacs-colouring/queen7_7.col", 7, "sat"),
    ],
)
def test_public_files(corpus, name, colours, status):
    assert tamis.solve(tamis.read(corpus / name, colours=colours)).status == status

import pytest

import tamis
from tamis.formats.solutions import read_claim, solution_faults
from tamis.formats.xcsp3.instantiation import instantiation

MODEL = """<instance><variables>
<array id="x" size="[3]"><domain for="x[0..1]"> 0..5 </domain></array>
<var id="s" type="symbolic"> a b </var><var id="free"> 7 8 </var></variables>
<constraints><intension> imp(eq(s,b),eq(x[0],x[1])) </intension></constraints></instance>"""
SOLUTION = {"x[0]": 2, "x[1]": 2, "s": "b", "free": 7}


@pytest.fixture
def read(tmp_path):
    (tmp_path / "model.xml").write_text(MODEL)

    def read(text, model=None):
        (tmp_path / "solution").write_text(text)
        return read_claim(
            tmp_path / "solution", model or tamis.read(tmp_path / "model.xml")
        ).solution

    return read


def xml(names, values):
    return f"<instantiation><list> {names} </list>\n<values> {values} </values></instantiation>"


def with_prefix(text):
    return "".join(f"v {line}\nc a remark\n" for line in text.splitlines())


@pytest.mark.parametrize(
    "text",
    [
        '{"status": "sat", "solution": {"x[0]": 2, "x[1]": 2, "s": "b", "free": 7}, "stats": {}}',
        '\ufeff{"x[0]": 2.0, "x[1]": "2", "s": "b", "free": 7}',
        "sat\nx[0] = 2\r\n  x[1]=2\ns    = b\nfree = 7\n",
        xml("x[] s free", "2x2 * b *"),
        xml("x[] s", "2 2 b"),
        with_prefix(xml("x[0..1] s", "0 0 a") + "\n" + xml("x[0..1] s", "2 2 b")) + "s SATISFIABLE",
        "s SATISFIABLE\nv 2 2\nv b 7\n",
    ],
)
def test_every_form_of_a_solution(read, text):
    assert read(text) == SOLUTION


def test_a_star_gives_no_value_to_a_constrained_variable(read):
    assert "x[1]" not in read(xml("x[] s", "2 * * b"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"status": "unsat", "solution": null}', "no solution: its status is unsat"),
        ("s UNSATISFIABLE\n", "holds no solution"),
        ('{"s": "a"\n"t"}', ":2: malformed JSON"),
        ('{"s": "a", "s": "b"}', "s is given two values"),
        ("s = a\ns = b\n", ":2: s is given two values"),
        ("\n\n" + xml("s free", "a"), ":3: the list has 2 variables, and there are 1 values"),
        (xml("s", "1x99999999999"), "variables=N"),
    ],
)
def test_faults(read, text, cause):
    with pytest.raises(tamis.FormatError, match=cause):
        read(text)


def test_names_and_values_that_xcsp3_cannot_hold(read):
    model = tamis.Model()
    model.variable("paint job", ["dark blue", "red", 0])
    model.variable("a=b", ["007", 7])
    model.variable("v", [1])
    for paint, code in [("dark blue", "007"), ("red", 7), (0, "007")]:
        solution = {"paint job": paint, "a=b": code, "v": 1}
        assert read("v " + instantiation(model, solution), model) == solution
        assert read(f"paint job = {paint}\na=b = {code}\nv   = 1", model) == solution


@pytest.mark.parametrize(
    ("text", "encoding", "is_read"),
    [
        ("town = Orléans", "cp1252", True),
        ('{"town": "Orléans"}', "cp1252", True),
        ("town = Łódź", "cp1250", False),
        ('<?xml version="1.0" encoding="cp1250"?>' + xml("town", "Łódź"), "cp1250", True),
    ],
)
def test_a_code_page_is_declared_or_confirmed_by_the_model(tmp_path, text, encoding, is_read):
    model = tamis.Model()
    model.variable("town", ["Orléans", "Łódź"])
    (path := tmp_path / "solution").write_text(text, encoding)
    if is_read:
        assert read_claim(path, model).solution["town"] in text
    else:
        with pytest.raises(tamis.FormatError, match="save it as UTF-8"):
            read_claim(path, model)


@pytest.mark.parametrize(
    ("cost", "faults"),
    [("", []), (" cost='4'", []), (' cost="-4"', ["the cost is 4, not -4"])],
)
def test_a_stated_cost_is_checked(tmp_path, cost, faults):
    model = tamis.Model()
    model.maximize(2 * model.variable("n", range(3)))
    (tmp_path / "solution").write_text(xml("n", "2").replace(">", f"{cost}>", 1))
    assert solution_faults(tmp_path / "solution", model) == faults

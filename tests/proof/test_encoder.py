"""The formula has exactly the model's solutions."""

import random

import pytest

import tamis
from tamis._kernel import ClauseWriter, TimedOut
from tamis.clock import Clock
from tamis.model.domain import Domain
from tamis.model.expression import Operation
from tamis.proof import tables
from tamis.proof.encoder import Encoding
from tamis.proof.folder import proof_folder
from tamis.proof.literals import ValueLiterals
from tests.global_models import MAKERS, global_model, large_expression_model
from tests.harness import as_set
from tests.proof.helpers import encode, named_literals, sat_solver, solutions_of_formula
from tests.random_models import COMPARISONS, SHAPES, enumerate_solutions, random_model


def check_solutions(model, folder):
    encode(model, folder)
    found, expected = solutions_of_formula(folder), as_set(enumerate_solutions(model))
    assert (set(found), len(found)) == (expected, len(expected))
    return len(found)


@pytest.mark.parametrize("shape", SHAPES)
def test_random_models(shape, tmp_path):
    assert sum(check_solutions(random_model(shape, seed), tmp_path) for seed in range(6))


@pytest.mark.parametrize("shape", ["binary", "mixed", "expressions"])
def test_pairs_that_count_as_large(shape, tmp_path, monkeypatch):
    monkeypatch.setattr("tamis.proof.encoder.MOST_TABLE_PAIRS", 0)
    monkeypatch.setattr("tamis.proof.encoder._MOST_SUM_PAIRS", 0)
    assert sum(check_solutions(random_model(shape, seed), tmp_path) for seed in range(5))


@pytest.mark.parametrize("kind", MAKERS)
def test_global_constraints(kind, tmp_path):
    check_solutions(global_model(kind, random.Random(kind)), tmp_path)


def test_large_expressions(tmp_path):
    rng = random.Random(0)
    assert sum(check_solutions(large_expression_model(rng), tmp_path) for _ in range(20))


@pytest.mark.parametrize("scale", [1, 2**61])
@pytest.mark.parametrize("comparison", COMPARISONS)
def test_sums(comparison, scale, tmp_path):
    rng, count = random.Random(comparison), 0
    for _ in range(8):
        model = tamis.Model()
        x = [model.variable(f"x{n}", rng.sample(range(-4, 5), rng.randint(1, 4))) for n in range(4)]
        weights = [scale * rng.choice([-1, 0, 1]) + rng.randint(-3, 3) * (n % 2) for n in range(4)]
        total = tamis.linear_sum(x, weights)
        model.add(Operation(comparison, (total, rng.choice([0, 0, 1, -3]))))
        count += check_solutions(model, tmp_path)
    assert count or scale > 1


@pytest.mark.parametrize("values", [[-127, -1, 0, 127], ["a", "b", "c", 3]])
def test_a_long_table_of_bytes(values, tmp_path):
    model, rng = tamis.Model(), random.Random(0)
    x = model.array("x", 4, values)
    cells = [*values, 5] * 8 + [tamis.ANY]
    model.add(tamis.table(x, [rng.choices(cells, k=4) for _ in range(300)]))
    assert 0 < check_solutions(model, tmp_path) < 4**4


@pytest.mark.parametrize("wildcards", [0, 1])
def test_long_tables_in_parts_keep_their_solutions_and_gac(wildcards, tmp_path, monkeypatch):
    monkeypatch.setattr("tamis.proof.tables._LEAST_ROWS_PER_PART", 1)
    monkeypatch.setattr("tamis.proof.literals._CELLS_AT_ONCE", 100)
    model, rng = tamis.Model(), random.Random(0)
    x = list(model.array("x", 6, range(3)))
    rows = [rng.choices([0, 1, 2] * 4 + [tamis.ANY] * wildcards, k=5) for _ in range(25)]
    model.add([tamis.table(scope, rows) for scope in (x[:5], x[1:], [*x[2:], x[0]])])
    assert check_solutions(model, tmp_path)
    assert (tmp_path / "problem.cnf").read_text().count("parts of rows") == 6
    literals, removals = named_literals(tmp_path), 0
    with sat_solver(tmp_path) as solver:
        for _ in range(30):
            decided, narrowed = rng.sample(sorted(literals), 4), model.copy()
            narrowed.add([model[literals[each][0]] != literals[each][1] for each in decided])
            closure = tamis.enforce(narrowed, "gac")
            holds, implied = solver.propagate([-each for each in decided])
            assert holds == bool(closure)
            if holds:
                lost = {
                    own for own, (v, value) in literals.items() if value not in closure.domains[v]
                }
                assert {-each for each in implied} & set(literals) == lost
                removals += len(lost) - len(decided)
    assert removals


def test_the_time_limit_ends_the_numbering_of_values():
    with pytest.raises(TimedOut):
        ValueLiterals([Domain.of(range(3))], ClauseWriter(len, 0), Clock(0))


def test_the_time_limit_ends_the_writing_of_tables_that_are_alike(tmp_path, monkeypatch):
    model, clock = tamis.Model(), Clock()
    x = model.array("x", 4, range(2))
    model.add([tamis.table(scope, [(0, 0, 1), (1, 1, 0)]) for scope in (x[:3], x[1:])])
    split_rows = tables.split_rows
    monkeypatch.setattr(tables, "split_rows", lambda *given: clock.stop() or split_rows(*given))
    with pytest.raises(TimedOut), proof_folder(tmp_path) as files:
        Encoding(model, files.formula, clock)


def test_odd_names_and_values_stay_within_their_comments(tmp_path):
    model = tamis.Model()
    values = ["1", 1, "a\n1 0", "é = \u2028"]
    x, y = model.variable('say "x" = 1', values), model.variable("c\n-1 0", values)
    model.add(tamis.table([x, y, x], [(1, "1", 1), ("1", tamis.ANY, "1")]), name="rule\n0")
    assert check_solutions(model, tmp_path) == 5


def test_a_bound_means_what_its_comment_says(tmp_path):
    model = tamis.Model()
    model.variable("x", [-2, 0, 1, 5, 9])
    encode(model, tmp_path)
    bounds = named_literals(tmp_path, "<=")
    assert len(bounds) == 4
    with sat_solver(tmp_path) as solver:
        for literal, (_, value) in named_literals(tmp_path).items():
            for bound, (_, most) in bounds.items():
                assert solver.solve([literal, bound]) == (value <= most)
                assert solver.solve([literal, -bound]) == (value > most)


def test_a_predicate_sees_no_value_that_a_unary_constraint_rules_out(tmp_path):
    model = tamis.Model()
    x, y = model.array("x", 2, range(4))
    model.add([y != 0, tamis.predicate([x, y], lambda a, b: a // b == 1)])
    assert check_solutions(model, tmp_path) == 4


def test_no_comment_misleads_drat_trim(tmp_path):
    model = tamis.Model()
    x = [model.variable(f"a cnf {number}", ["b cnf 7", "c"]) for number in range(3)]
    model.add(tamis.table(x, [("c", "c", "c")]), name="規" * 200)
    assert check_solutions(model, tmp_path) == 1
    comments, _, rest = (tmp_path / "problem.cnf").read_text().partition("\np cnf ")
    assert " cnf" not in comments
    assert "rows of" in rest
    assert max(map(len, rest.splitlines())) < 1023

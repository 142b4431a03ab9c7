"""Each propagator on a bare engine: its filtering, and every explanation that it gives."""

import itertools
import operator
import random

import numpy as np
import pytest

from tamis import _kernel
from tamis._kernel import Comparison
from tests.propagator_harness import PropagatorCheck, check_explanations, check_propagator, seeds

SEEDS = seeds(6, 40)
COMPARISONS = {"le": operator.le, "eq": operator.eq, "ne": operator.ne}


def random_domains(rng, count, long_one=True):
    """Small domains, some with gaps, and perhaps one of several words; and the bounds-only ones."""
    domains = []
    for _ in range(count):
        low = rng.randint(-4, 2)
        values = range(low, low + rng.randint(1, 6))
        domains.append(values if rng.random() < 0.7 else sorted(rng.sample(range(-5, 7), 4)))
    if long_one and rng.random() < 0.4:
        domains[rng.randrange(count)] = range(-66, 70)
    share = rng.choice([0, 0, 0.5, 1])
    return domains, {v for v, d in enumerate(domains) if type(d) is range and rng.random() < share}


def weighted(weights, values):
    return sum(map(operator.mul, weights, values))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", [*COMPARISONS, "reified"])
def test_sums(name, seed):
    rng = random.Random(seed)
    count = rng.randint(1, 3)
    domains, bounds_only = random_domains(rng, count)
    weights, bound = rng.choices([-3, -1, -1, 1, 1, 2], k=count), rng.randint(-4, 4)

    def post(engine):
        if name == "reified":
            _kernel.post_reified_linear(engine, range(count + 1), weights, bound)
        else:
            engine.post_linear(range(count), weights, Comparison[name], bound)

    def holds(*values):
        if name == "reified":
            return (weighted(weights, values) <= bound) == values[-1]
        return COMPARISONS[name](weighted(weights, values), bound)

    flags = [range(2)] * (name == "reified")
    strength = "gac" if name in ("le", "reified") else None
    check_propagator(domains + flags, post, holds, seed, bounds_only, strength)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["le", "eq", "reified", "short reified"])
def test_long_and_reified_sums(kind, seed):
    rng = random.Random(seed)
    count = 3 if kind == "short reified" else 12
    domains = [range(2)] * (count - 6) + [range(1, 2)] * (count // 3) + [range(-1, 3)] * 2
    domains = rng.sample(domains, count)
    weights, bound = rng.choices([-5, -2, -1, 1, 1, 3], k=count), rng.randint(-5, 5)

    def post(engine):
        if kind in COMPARISONS:
            engine.post_linear(range(count), weights, Comparison[kind], bound)
        else:
            _kernel.post_reified_linear(engine, range(count + 1), weights, bound)

    def holds(*values):
        total = weighted(weights, values)
        if kind in COMPARISONS:
            return COMPARISONS[kind](total, bound)
        return (total <= bound) == values[-1]

    bounds_only = rng.sample(range(count), 2)
    strength = None if kind == "eq" else "gac"
    check_propagator([*domains, range(2)], post, holds, seed, bounds_only, strength)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("extremum", [min, max])
def test_extremum(extremum, seed):
    domains, bounds_only = random_domains(random.Random(seed), 4)
    check_propagator(
        domains,
        lambda engine: _kernel.post_extremum(engine, range(4), extremum is max),
        lambda *values: extremum(values[:3]) == values[3],
        seed,
        bounds_only,
        "bounds" if all(type(values) is range for values in domains) else None,
    )


@pytest.mark.parametrize("seed", seeds(12, 80))
def test_element(seed):
    domains, bounds_only = random_domains(random.Random(seed), 5, long_one=seed % 2)
    domains[3] = range(-1, 4)
    check_propagator(
        domains,
        lambda engine: _kernel.post_element(engine, range(5), 0),
        lambda *values: values[3] in range(3) and values[values[3]] == values[4],
        seed,
        bounds_only,
        None if bounds_only else "gac",
    )


@pytest.mark.parametrize("seed", range(4))
def test_element_with_a_result_of_several_words(seed):
    check_propagator(
        [range(-3, 2), [-70, 0, 1, 66], range(2), range(-70, 70)],
        lambda engine: _kernel.post_element(engine, range(4), 0),
        lambda *values: values[values[2]] == values[3],
        seed,
        set(),
        "gac",
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("sign", [1, -1])
def test_shift(sign, seed):
    rng = random.Random(seed)
    domains, offset = random_domains(rng, 2, long_one=seed % 2)[0], rng.randint(-2, 2)
    check_propagator(
        domains,
        lambda engine: _kernel.post_shift(engine, range(2), sign, offset),
        lambda x, y: x == sign * y + offset,
        seed,
        set(),
        "gac",
    )


@pytest.mark.parametrize("seed", seeds(12, 60))
def test_product_and_square(seed):
    domains, bounds_only = random_domains(random.Random(seed), 3)
    check_propagator(
        domains,
        lambda engine: _kernel.post_product(engine, range(3)),
        lambda x, y, z: x * y == z,
        seed,
        bounds_only,
    )
    check_propagator(
        [range(-seed % 11 - 9, 9), range(-3, 70)],
        lambda engine: _kernel.post_square(engine, range(2)),
        lambda x, z: x * x == z,
        seed,
        bounds_only,
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_count(seed):
    rng = random.Random(seed)
    weights = rng.choices([1, 2, 3], k=5) if seed % 2 else [1] * 5
    check_propagator(
        [range(3)] * 5 + [range(rng.randint(-1, 2), rng.randint(3, 9))],
        lambda engine: _kernel.post_count(engine, range(6), [1] * 5, weights),
        lambda *values: weighted(weights, [value == 1 for value in values]) == values[5],
        seed,
        [5] * (seed % 3 == 0),
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_different_values(seed):
    domains, bounds_only = random_domains(random.Random(seed), 4)
    check_propagator(
        domains,
        lambda engine: engine.post_different_values(range(4), [0, 0, 1, -1]),
        lambda a, b, c, d: len({a, b, c + 1, d - 1}) == 4,
        seed,
        bounds_only,
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_clause(seed):
    rng = random.Random(seed)
    domains = rng.choices([range(2)] * 12 + [range(1), range(1, 2)], k=5)
    signs = [rng.random() < 0.5 for _ in domains]
    check_propagator(
        domains,
        lambda engine: engine.post_clauses(np.array([0, 5]), np.arange(5), np.array(signs)),
        lambda *values: any(map(operator.eq, values, signs)),
        seed,
        strength="gac",
    )


@pytest.mark.parametrize("seed", seeds(3, 20))
def test_sums_on_booleans_that_may_be_clauses_or_at_most_one(seed):
    rng = random.Random(seed)
    domains = rng.choices([range(2), range(-1, 1)], k=4)
    weights = np.array(rng.choices([-3, -2, 2, 3], k=4))
    totals = [weighted(weights, row) for row in itertools.product(*domains)]
    for bound in range(min(totals) - 1, max(totals) + 1):
        arrays = np.array([0, 4]), np.arange(4), weights, np.zeros(1, np.int8), np.array([bound])
        check_propagator(
            domains,
            lambda engine, arrays=arrays: engine.post_linears(*arrays),
            lambda *values, bound=bound: weighted(weights, values) <= bound,
            seed,
            strength="gac",
        )


def relation_of(rows, sizes, allowed):
    """A cell of None is a wildcard."""
    wildcard = np.iinfo(np.int64).min
    cells = np.array([[wildcard if c is None else c for c in row] for row in rows], np.int64)
    codings = [_kernel.Coding([(0, size - 1, 0)]) for size in sizes]
    return _kernel.encode(cells, codings, range(len(sizes)), sizes, allowed)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["allowed", "forbidden", "ternary"])
def test_tables(kind, seed):
    rng = random.Random(seed)
    sizes = [rng.randint(2, 5) for _ in range(3 if kind == "ternary" else rng.randint(2, 4))]
    if kind != "ternary" and seed % 5 == 0:
        sizes[0] = 70
    wild = rng.choice([0, 0.3])
    rows = [
        [None if rng.random() < wild else rng.randrange(size) for size in sizes]
        for _ in range(rng.randint(3, 10 if wild else 60))
    ]
    relation = relation_of(rows, sizes, kind != "forbidden")
    form = _kernel.TernaryRelation(relation) if kind == "ternary" else relation

    def holds(*values):
        matches = (all(c in (None, v) for c, v in zip(row, values, strict=True)) for row in rows)
        return any(matches) == (kind != "forbidden")

    def post(engine):
        getattr(engine, f"post_{kind}")(range(len(sizes)), form)

    check_propagator([range(size) for size in sizes], post, holds, seed, (), "gac")


def test_a_table_of_many_rows_blames_only_what_matters():
    def holds(a, b, c, d):
        return a != b

    rows = [row for row in itertools.product(range(10), repeat=4) if holds(*row)]
    relation = relation_of(rows, [10] * 4, True)
    check = PropagatorCheck([range(10)] * 4, lambda e: e.post_allowed(range(4), relation), holds)
    engine = check.engine()
    assert engine.propagate()
    recorder = _kernel.ExplanationRecorder(engine)
    engine.push()
    assert engine.keep_range(0, 3, 3)
    assert engine.keep_range(2, 0, 4)
    assert engine.propagate()
    whole = list(range(10))
    assert recorder.take() == [(0, True, [(0, [3]), (1, [3]), (2, whole), (3, whole)])]


@pytest.mark.parametrize("seed", range(3))
def test_a_table_that_is_not_indexed(seed):
    rng, size = random.Random(seed), 12_000
    rows = {(rng.randrange(size), rng.randrange(2), rng.randrange(2)) for _ in range(20_000)}
    relation = relation_of(sorted(rows), [size, 2, 2], True)
    check = PropagatorCheck(
        [range(size), range(2), range(2)],
        lambda engine: engine.post_allowed(range(3), relation),
        lambda *row: row in rows,
    )
    engine = check.engine()
    assert engine.propagate()
    recorder = _kernel.ExplanationRecorder(engine)
    lone = rng.choice([a for a, b, _ in rows if b and not {(a, 0, 0), (a, 0, 1)} & rows])
    engine.push()
    assert engine.keep_range(0, lone, lone)
    assert engine.propagate()
    records = recorder.take()
    assert records
    check.check_records(records)


def test_a_corrupted_explanation_is_caught():
    check = PropagatorCheck(
        [range(5)] * 3,
        lambda engine: engine.post_linear(range(3), [1, 1, 1], Comparison.le, 5),
        lambda *values: sum(values) <= 5,
    )
    constraint, _, box = next(r for r in check.walk(0, 40) if len(r[2][0][1]) < 4)
    without_a_premise = [(0, list(range(5))), *box[1:]]

    def by_tuples(records):
        check_explanations(records, lambda _, __, row: sum(row) <= 5)

    for checker in (check.check_records, by_tuples):
        checker([(constraint, True, box)])
        with pytest.raises(AssertionError, match="excludes the solution"):
            checker([(constraint, True, without_a_premise)])
        with pytest.raises(AssertionError, match="not yet true"):
            checker([(constraint, False, box)])

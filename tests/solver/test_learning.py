"""Clause learning on a bare engine: enumeration, assumptions, cores, hints and cycles."""

import itertools
import random
from types import SimpleNamespace

import numpy as np
import pytest

from tamis import _kernel
from tamis._kernel import UNLIMITED, CdclSearch, Comparison, Outcome, Restriction
from tests.propagator_harness import PropagatorCheck, engine_of, listed_by, seeds, strategy_of

SEEDS = seeds(6, 60)
# Restarts and deletions at almost every conflict, so that small problems meet them.
RESTLESS = {
    "luby_conflicts": 1,
    "first_clause_limit": 3,
    "clause_limit_step": 1,
    "lasting_glue": 0,
    "most_variables_scanned": 1,
    "conflicts_before_bisection": 2,
}
WIDE = range(10**9)


def random_problem(seed):
    """Sums and clauses on every kind of domain, with the table of all solutions."""
    rng = random.Random(seed)
    sizes = [2] * 5 + [4, 5, 6, rng.choice([40, 130])]
    bounds_only = {v for v in range(5, 9) if rng.random() < 0.5}
    table = np.indices(sizes).reshape(len(sizes), -1).T
    sums = []
    for _ in range(rng.randint(4, 8)):
        scope, weights = rng.sample(range(1, 9), 3), rng.choices([-2, -1, 1, 2], k=3)
        weights = [
            w * (1 if v == 8 or 8 not in scope else 7) for v, w in zip(scope, weights, strict=True)
        ]
        totals = table[:, scope] @ weights
        (name,) = rng.choices(["reified", "ne", "eq"], [12, 7, 1])
        flag = rng.choice([v for v in range(5) if v not in scope])
        bound = int(rng.choice(totals)) if len(totals) else 0
        if name == "reified":
            table = table[(totals <= bound) == table[:, flag]]
            sums.append((_kernel.post_reified_linear, [*scope, flag], weights, bound))
        else:
            table = table[(totals == bound) == (name == "eq")]
            sums.append((_kernel.Engine.post_linear, scope, weights, Comparison[name], bound))
    clause, signs = rng.sample(range(5), 3), np.array([rng.random() < 0.5 for _ in range(3)])
    table = table[(table[:, clause] == signs).any(axis=1)]
    engine = engine_of([range(size) for size in sizes], bounds_only)
    for post, *arguments in sums:
        post(engine, *arguments)
    engine.post_clauses(np.array([0, 3]), np.array(clause), signs)
    return SimpleNamespace(
        rng=rng, sizes=sizes, bounds_only=bounds_only, table=table, engine=engine
    )


def rows_of(table):
    return sorted(set(map(tuple, table.tolist())))


def random_restriction(problem, one_sided=False):
    """A restriction, and the flags of the solutions that are within it."""
    rng = problem.rng
    variable = rng.randrange(9)
    size, column = problem.sizes[variable], problem.table[:, variable]
    if variable not in problem.bounds_only and rng.random() < 0.4:
        flags = np.array([rng.random() < 0.6 for _ in range(size)])
        return Restriction.among(variable, flags), flags[column]
    first, last = sorted(rng.randint(-1, size) for _ in range(2))
    if one_sided:
        first, last = rng.choice([(0, last), (first, size)])
    return Restriction(variable, first, last), (first <= column) & (column <= last)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("shown", [9, 6, 0])
def test_each_solution_is_listed_once(seed, shown):
    problem = random_problem(seed)
    strategy = strategy_of(seed, **RESTLESS)
    if seed % 3 == 0:
        choice = problem.rng.choice(list(_kernel.ValueChoice))
        strategy.phases = [
            _kernel.Phase([8, 0, 7], _kernel.VariableChoice["first_fail"], choice, [])
        ]
    search = CdclSearch(problem.engine, range(shown), range(shown, 9), strategy)
    assert listed_by(search, shown) == rows_of(problem.table[:, :shown])


@pytest.mark.parametrize("seed", SEEDS)
def test_an_enumeration_may_leave_and_come_back(seed):
    problem = random_problem(seed)
    search = CdclSearch(problem.engine, range(8), [8], strategy_of(seed, **RESTLESS))
    rows, found, outcome = np.empty((10**4, 8), np.int64), [], Outcome.SUSPENDED
    while outcome is Outcome.SUSPENDED:
        outcome, count = search.next_batch(rows, UNLIMITED, search.counts.nodes + 200)
        found += map(tuple, rows[:count].tolist())
        search.leave()
    assert sorted(found) == rows_of(problem.table[:, :8])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("shown", [9, 7])
def test_two_searches_share_an_enumeration(seed, shown):
    problem = random_problem(seed)
    search, other = (
        kind(problem.engine, range(shown), range(shown, 9), strategy_of(seed, **RESTLESS))
        for kind in (_kernel.BacktrackingSearch, CdclSearch)
    )
    rows, found, nodes = np.empty((10**6, shown), np.int64), [], 10
    while True:
        outcome, count = search.next_batch(rows, UNLIMITED, search.counts.nodes + nodes)
        found += map(tuple, rows[:count].tolist())
        if outcome is Outcome.EXHAUSTED:
            break
        search.hand_over(other)
        search, other, nodes = other, search, nodes + 7
    assert sorted(found) == rows_of(problem.table[:, :shown])


@pytest.mark.parametrize("seed", SEEDS)
def test_assumptions_cores_and_added_clauses(seed):
    problem = random_problem(seed)
    search = CdclSearch(problem.engine, range(9), [], strategy_of(seed, **RESTLESS))
    for _ in range(25):
        drawn = [random_restriction(problem) for _ in range(problem.rng.randint(0, 6))]
        search.assume([restriction for restriction, _ in drawn])
        everywhere = np.ones(len(problem.table), bool)
        if search.next(UNLIMITED, UNLIMITED) is Outcome.SOLUTION:
            within = np.all([everywhere, *(flags for _, flags in drawn)], axis=0)
            assert (problem.table[within] == problem.engine.lows()).all(axis=1).any()
        else:
            assert not np.all([everywhere, *(drawn[at][1] for at in search.core)], axis=0).any()
        if problem.rng.random() < 0.3:
            drawn = [random_restriction(problem, one_sided=True) for _ in range(3)]
            search.add_clause([restriction for restriction, _ in drawn])
            problem.table = problem.table[np.any([flags for _, flags in drawn], axis=0)]
    restriction, flags = random_restriction(problem)
    search.assume([restriction])
    assert listed_by(search, 9) == rows_of(problem.table[flags])
    search.assume([])
    assert listed_by(search, 9) == rows_of(problem.table[~flags])


def test_a_core_leaves_out_what_does_not_matter():
    engine = engine_of([WIDE] * 3, range(3))
    engine.post_linear([0, 1], [1, -1], Comparison.le, -1)
    search = CdclSearch(engine, range(3), [], strategy_of())
    search.assume([Restriction(0, 500, 600), Restriction(2, 7, 7), Restriction(1, 3, 500)])
    assert search.next(UNLIMITED, UNLIMITED) is Outcome.EXHAUSTED
    assert search.core == [0, 2]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_bound_that_tightens_leads_to_the_optimum(seed):
    problem = random_problem(seed)
    weights = np.array(problem.rng.choices([-3, -1, 2, 5], k=9))
    search, best = CdclSearch(problem.engine, range(9), [], strategy_of(seed, **RESTLESS)), None
    while search.next(UNLIMITED, UNLIMITED) is Outcome.SOLUTION:
        best = int(problem.engine.lows() @ weights)
        search.leave()
        problem.engine.post_linear(range(9), weights.tolist(), Comparison.le, best - 1)
    assert best == min((problem.table @ weights).tolist(), default=None)


@pytest.mark.parametrize("seed", range(4))
def test_a_hint_that_is_part_of_a_solution_is_followed(seed):
    problem = random_problem(seed)
    wanted = problem.rng.choice(problem.table).tolist()
    search = CdclSearch(problem.engine, range(9), [], strategy_of(seed))
    search.hint(range(3, 9), wanted[3:])
    assert search.next(UNLIMITED, UNLIMITED) is Outcome.SOLUTION
    assert problem.engine.lows().tolist()[3:] == wanted[3:]


def test_bounds_past_32_bits_are_learnt():
    # Five tasks of length 10^12 do not fit in a horizon of just under five.
    length, pairs = 10**12, list(itertools.combinations(range(5), 2))
    for slack, outcome in ((0, Outcome.EXHAUSTED), (1, Outcome.SOLUTION)):
        flags = np.arange(5, 5 + len(pairs) * 2)
        engine = engine_of([range(4 * length + slack)] * 5 + [range(2)] * len(flags), range(5))
        for (a, b), (first, second) in zip(pairs, flags.reshape(-1, 2).tolist(), strict=True):
            _kernel.post_reified_linear(engine, [a, b, first], [1, -1], -length)
            _kernel.post_reified_linear(engine, [b, a, second], [1, -1], -length)
            engine.post_linear([first, second], [1, 1], Comparison.eq, 1)
        search = CdclSearch(engine, range(5 + len(flags)), [], strategy_of(**RESTLESS))
        assert search.next(10**8, UNLIMITED) is outcome


@pytest.mark.parametrize("length", [2, 3, 1000])
def test_a_cycle_fails_at_once(length):
    engine = engine_of([WIDE] * length, range(length))
    for at in range(length):
        engine.post_linear([at, (at + 1) % length], [1, -1], Comparison.le, -1 if at == 0 else 0)
    engine.set_budget(10**8)
    assert not engine.propagate()


@pytest.mark.parametrize("kind", ["parity", "maximum", "element"])
def test_a_cycle_through_other_constraints_fails_at_once(kind):
    engine = engine_of([WIDE] * 3 + [range(1)], range(3))
    if kind == "parity":
        engine.post_linear([0, 1], [2, -2], Comparison.eq, 1)
    elif kind == "maximum":
        _kernel.post_extremum(engine, [0, 1, 2], True)
    else:
        _kernel.post_element(engine, [0, 1, 3, 2], 0)
    engine.post_linear([2, 0], [1, -1], Comparison.le, -1)
    engine.set_budget(10**6)
    assert not engine.propagate()


def test_a_cycle_under_conditions_blames_them():
    def post(engine):
        _kernel.post_reified_linear(engine, [0, 1, 2], [1, -1], -1)
        _kernel.post_reified_linear(engine, [1, 0, 3], [1, -1], 0)

    engine = engine_of([WIDE] * 2 + [range(2)] * 3, range(2))
    post(engine)
    engine.set_budget(10**6)
    search = CdclSearch(engine, range(5), [], strategy_of())
    search.assume([Restriction(flag, 1, 1) for flag in (2, 4, 3)])
    assert search.next(UNLIMITED, UNLIMITED) is Outcome.EXHAUSTED
    assert search.core == [0, 2]
    check = PropagatorCheck(
        [range(100), range(100), range(2), range(2)],
        post,
        lambda x, y, p, q: (x < y) == p and (y <= x) == q,
        range(2),
    )
    check.check_records(check.walk(0, 20))


def test_bounds_that_creep_keep_the_log_short_and_the_answer_right():
    # No constraint here pushes one for one, so the cycle is not seen.
    engine = engine_of([range(10**6)] * 2 + [range(2)], range(2))
    engine.post_linear([0, 1], [2, -3], Comparison.le, -1)
    _kernel.post_reified_linear(engine, [0, 1, 2], [2, -3], -1)
    assert engine.propagate()
    sizes = engine.sizes().tolist()
    engine.push()
    assert engine.keep_range(2, 0, 0)
    assert not engine.propagate()
    assert len(engine.removals()) < 2**18 + 200
    engine.pop()
    assert engine.sizes().tolist() == sizes
    search = CdclSearch(engine, range(3), [], strategy_of())
    search.assume([Restriction(2, 0, 0)])
    assert search.next(UNLIMITED, UNLIMITED) is Outcome.EXHAUSTED
    assert search.core == [0]

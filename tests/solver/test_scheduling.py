"""Schedules and packings, from the user's model to the answer."""

import random
from itertools import combinations

import pytest

import tamis
from tamis.parameters import changed_parameters
from tamis.transformations.tasks import Boxes, Cumulative, Disjunctive, Precedences
from tests import harness
from tests.differential.oracles import Enumeration
from tests.global_models import global_model
from tests.propagator_harness import seeds
from tests.random_models import enumerate_solutions
from tests.scheduling_models import scheduling_model
from tests.solvers import new_solver


def posted(model, kind, level="auto"):
    constraints = new_solver(model, level).flat.model.constraints
    return [constraint for constraint in constraints if isinstance(constraint, kind)]


@pytest.mark.parametrize("orders", [0, 64])
@pytest.mark.parametrize("seed", seeds(6, 40))
def test_random_schedules_agree_with_enumeration(seed, orders):
    model = scheduling_model(random.Random(seed))
    with changed_parameters(most_ordered_tasks=orders, most_ordered_boxes=orders):
        harness.check_solutions(model, "auto")
        if max(domain.bounds[1] for domain in model.domains) < 100:
            harness.check_learning(model, seed)
        if solutions := enumerate_solutions(model):
            model.minimize(tamis.maximum(model.variables))
            assert tamis.solve(model).objective == min(max(s.values()) for s in solutions)


@pytest.mark.parametrize("kind", ["no_overlap", "cumulative"])
@pytest.mark.parametrize("seed", seeds(5, 25))
def test_odd_terms_keep_their_meaning_in_the_propagators(kind, seed):
    model = global_model(kind, random.Random(seed))
    with changed_parameters(most_global_checks=1, most_ordered_boxes=0):
        harness.check_solutions(model, "auto")
        harness.check_solutions(model, "gac")


def test_absent_tasks_take_no_room():
    model = tamis.Model()
    start, runs = model.array("start", 3, range(3)), model.array("runs", 3, [0, 1])
    model.add(tamis.no_overlap(start, [2, 2, 2], present=runs))
    # None, one of three, or two of three in either order at 0 and 2.
    assert tamis.count(model) == 27 + 3 * 27 + 3 * 2 * 3
    with pytest.raises(tamis.TamisError, match="3 origins need 3 terms in present, not 0"):
        tamis.cumulative(start, [1, 1, 1], [1, 1, 1], 1, present=[])


def test_a_named_level_reports_the_propagator():
    model = tamis.Model()
    start = model.array("start", 4, range(100))
    model.add(tamis.no_overlap(start, [5, 6, 7, 8]), name="machine")
    model.add(tamis.cumulative(start, [5, 6, 7, 8], [1, 2, 1, 2], 3), name="crew")
    weakened = tamis.enforce(model, "gac").stats.weakened
    assert {entry.constraint: entry.strength for entry in weakened} == {
        "machine": Disjunctive.strength,
        "crew": Cumulative.strength,
    }
    assert not posted(model, Precedences, "gac")


def test_edge_finding_moves_a_task_behind_a_set():
    model = tamis.Model()
    first, second = model.array("early", 2, range(100, 701))
    late = model.variable("late", range(3000))
    model.add(tamis.no_overlap([first, second, late], [400, 400, 400]))
    assert min(tamis.enforce(model, "gac").domains["late"]) == 900


@pytest.mark.parametrize("unit", [1, 10**9])
def test_energy_refutes_an_overload_with_no_search(unit):
    model = tamis.Model()
    start = model.array("start", 21, range(18 * unit + 1))
    model.add(tamis.cumulative(start, [2 * unit] * 21, [1] * 21, 2))
    result = tamis.solve(model)
    assert (result.status, result.stats.nodes) == ("unsat", 0)


def _plainly(model, first, second):
    model.add(first | second)


def _on_one_flag(model, first, second):
    flag = model.variable(f"b{len(model.variables)}", [0, 1])
    model.add((flag == 1).implies(first))
    model.add((flag == 0).implies(second))


def _on_two_flags(model, first, second):
    flags = model.array(f"b{len(model.variables)}", 2, [0, 1])
    model.add([flags[0] == first, flags[1] == second, flags[0] | flags[1]])


@pytest.mark.parametrize("state", [_plainly, _on_one_flag, _on_two_flags])
@pytest.mark.parametrize("unit", [1, 1000])
def test_spelled_out_disjunctions_are_found_as_a_machine(state, unit):
    model = tamis.Model()
    start = model.array("start", 14, range(38 * unit + 1))
    for a, b in combinations(start, 2):
        state(model, a + 3 * unit <= b, b + 3 * unit <= a)
    assert [len(machine.tasks) for machine in posted(model, Disjunctive)] == [14]
    result = tamis.solve(model, timeout=10)
    assert (result.status, result.stats.nodes) == ("unsat", 0)


def test_tasks_that_cannot_share_their_resources_make_a_machine():
    model = tamis.Model()
    start = model.array("start", 4, range(100))
    for heights in ([3, 3, 1, 1], [3, 1, 3, 1], [1, 3, 3, 1]):
        model.add(tamis.cumulative(start, [5, 6, 7, 8], heights, 5))
    (machine,) = posted(model, Disjunctive)
    assert {variable.name for variable in machine.scope} == {"start[0]", "start[1]", "start[2]"}


def test_boxes_with_too_much_area_are_refuted_with_no_search():
    model = tamis.Model()
    model.add(tamis.no_overlap(model.array("corner", (50, 2), range(13)), [[2, 2]] * 50))
    assert len(posted(model, Boxes)) == 1
    result = tamis.solve(model, timeout=10)
    assert (result.status, result.stats.nodes) == ("unsat", 0)


def test_a_large_cumulative_is_scheduled_with_no_auxiliary_variable_or_failure():
    rng, model = random.Random(0), tamis.Model()
    start = model.array("start", 500, range(10**7))
    lengths, heights = ([rng.randint(1, most) for _ in start] for most in (10**4, 9))
    model.add(tamis.cumulative(start, lengths, heights, 20))
    assert len(new_solver(model, "auto").flat.domains) == 500
    result = tamis.solve(model)
    assert (result.status, result.stats.nodes) == ("sat", 0)


@pytest.mark.parametrize("kind", ["no_overlap", "cumulative"])
@pytest.mark.parametrize("seed", range(12))
def test_optional_tasks_survive_xcsp3(kind, seed, tmp_path):
    rng, model = random.Random(seed), tamis.Model()
    start, runs = model.array("start", 3, range(3)), model.array("runs", 3, [0, 1])
    lengths = [rng.randint(0, 2) for _ in start]
    if kind == "cumulative":
        model.add(tamis.cumulative(start, lengths, [1, 2, 1], 2, present=runs))
    else:
        model.add(tamis.no_overlap(start, lengths, seed % 2, present=runs))
    tamis.write(model, tmp_path / "tasks.xml")
    assert tamis.count(tamis.read(tmp_path / "tasks.xml")) == len(enumerate_solutions(model))


@pytest.mark.parametrize("level", ["sac", "gic"])
def test_a_level_does_not_try_each_instant_of_an_auxiliary_time(level):
    model, hour = tamis.Model(), 100_000
    starts = [model.variable(f"s{n}", [hour * h for h in (n, 5, 7, 8)]) for n in range(3)]
    length, limit = model.variable("length", [0, 2 * hour]), model.variable("limit", range(2))
    model.add(tamis.cumulative(starts, [length, 3 * hour, 3 * hour], [1, 1, 1], limit + 1))
    truth, closure = Enumeration(model), tamis.enforce(model, level)
    assert [set(domain) for domain in closure.domains.values()] == truth.supported
    assert sum(level.work for level in closure.stats.levels) < 10**7

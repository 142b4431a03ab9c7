"""The linear relaxation and the other methods of optimisation, each alone, against enumeration."""

import random
import threading
from itertools import combinations, permutations

import highspy
import numpy as np
import pytest

import tamis
from tamis._kernel import Outcome, TimedOut
from tamis.relaxation import cuts
from tamis.relaxation.lp import LinearProgram
from tamis.search.annealing import SimulatedAnnealing
from tamis.search.core_guided import CoreGuidedSearch
from tamis.search.incumbent import Incumbent
from tamis.search.lns import LargeNeighbourhoodSearch
from tamis.search.local_search import LocalSearch
from tamis.search.lp_search import LpSearch
from tamis.search.methods import ClauseLearning
from tamis.search.neighbourhoods import Neighbourhoods
from tamis.search.shares import AdaptiveShare
from tamis.solver.checker import SolutionChecker
from tamis.solver.shared_state import SharedState, Worker
from tests import shrinking
from tests.global_models import MAKERS, global_model
from tests.random_models import enumerate_solutions
from tests.solvers import request_for

WORK = 10**9


def integer_program(seed, largest=30):
    """Each coefficient has its own order of magnitude, up to `largest`."""
    rng, model = random.Random(seed), tamis.Model()
    domains = [range(2), range(2), range(2), range(-2, 2), [0, 3, 7]]
    x = [model.variable(f"x{n}", rng.choice(domains)) for n in range(7)]

    def weights():
        return [rng.choice([1, 1, -1]) * rng.randint(1, int(largest ** rng.random())) for _ in x]

    inside = [rng.choice(list(model.domain(variable))) for variable in x]
    for row in (weights() for _ in range(rng.randint(1, 4))):
        total = tamis.linear_sum(x, row)
        bound = sum(a * b for a, b in zip(row, inside, strict=True)) + rng.choice([-1, 0, 0, 2])
        model.add(rng.choice([total <= bound] * 4 + [total == bound, (x[0] > 0) | (total < bound)]))
    rng.choice([model.minimize, model.maximize])(tamis.linear_sum(x, weights()))
    return model


def with_global(seed):
    rng = random.Random(seed)
    model = global_model(sorted(MAKERS)[seed % len(MAKERS)], rng)
    model.minimize(tamis.linear_sum(model.variables, [rng.randint(-9, 9) for _ in model.variables]))
    return model


def true_optimum(model):
    best = max if model.objective.maximizes else min
    return best(map(model.objective.value, enumerate_solutions(model)), default=None)


def incumbent(model):
    """The goal of optimising, which checks each solution. None if propagation refutes it."""
    request = request_for(model, "auto")
    solver = request.solver(request.lower(with_objective=True))
    if not solver.propagate_root():
        return None
    best = Incumbent(solver, solver.flat.decomposed.costs[0], SolutionChecker(solver.flat).solution)
    return best if best.is_open() else None


def optimum_by(model, make):
    best = incumbent(model)
    if best is None:
        return None
    method = make(best)
    while best.is_open() and method.step(WORK) is not Outcome.EXHAUSTED:
        pass
    return best.solver.statistics.totals.objective


@pytest.mark.parametrize("largest", [30, 10**6, 10**15])
def test_branch_and_cut_is_exact(largest):
    for model in (integer_program(seed, largest) for seed in range(25)):
        assert optimum_by(model, LpSearch) == true_optimum(model)


def test_the_time_limit_does_not_wait_for_a_large_lp(tune, monkeypatch):
    tune(fewest_rows_for_lp_thread=0)
    models = [integer_program(seed) for seed in range(10)]
    assert [optimum_by(model, LpSearch) for model in models] == list(map(true_optimum, models))
    may_end, has_ended = threading.Event(), threading.Event()

    def stuck_search(best):
        def run(_):
            best.solver.clock.stop()
            may_end.wait(60)
            has_ended.set()

        monkeypatch.setattr(highspy.Highs, "run", run)
        return LpSearch(best)

    with pytest.raises(TimedOut):
        optimum_by(packing(0), stuck_search)
    assert not has_ended.is_set()
    may_end.set()


@pytest.mark.parametrize("changes", [{}, shrinking.in_pieces(0) | {"most_global_checks": 0}])
def test_the_rows_of_every_constraint_keep_the_optimum(changes, tune):
    tune(**changes)
    for seed in range(2 * len(MAKERS)):
        model = with_global(seed)
        assert optimum_by(model, LpSearch) == true_optimum(model), seed


def test_floating_point_decides_nothing(monkeypatch):
    solve, rng, calls = LinearProgram.solve, np.random.default_rng(0), []

    def lie(self, *arguments):
        result = solve(self, *arguments)
        calls.append(result)
        noise = rng.choice([1, 1, 0, -1, 1e-12, 0.3, 1e30, np.inf, np.nan], len(result.rows))
        values = result.values + rng.choice([0, 0.4, -7], len(result.values))
        with np.errstate(invalid="ignore"):
            return result._replace(multipliers=result.multipliers * noise, values=values)

    monkeypatch.setattr(LinearProgram, "solve", lie)
    for model in (integer_program(seed, 10 ** (seed % 16)) for seed in range(25)):
        assert optimum_by(model, LpSearch) == true_optimum(model)
    assert len(calls) > 50


def packing(seed):
    rng, model = random.Random(seed), tamis.Model()
    x = model.array("x", 9, range(2))
    for weights in ([rng.randint(3, 30) for _ in x] for _ in range(2)):
        model.add(tamis.linear_sum(x, weights) <= sum(weights) // 3)
    model.add([a + b <= 1 for a, b in combinations(x, 2) if rng.random() < 0.3])
    model.maximize(tamis.linear_sum(x, [rng.randint(10, 30) for _ in x]))
    return model


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (cuts.KnapsackCuts, "covers"),
        (cuts.KnapsackCuts, "cliques"),
        (LinearProgram, "_gomory_cuts"),
    ],
)
def test_no_cut_removes_a_solution(owner, name, monkeypatch):
    separate, rows, checked = getattr(owner, name), [], 0

    def recorded(*arguments):
        found = [row for row in separate(*arguments) if row is not None]
        rows.extend(found)
        return found

    monkeypatch.setattr(owner, name, recorded)
    for model in map(packing, range(12)):
        rows.clear()
        linear = LpSearch(incumbent(model))
        linear.relaxation.lp.cut_rounds = 10
        assert linear.relaxation.propagator.propagate()
        variables = linear.relaxation.columns.variables
        for solution in enumerate_solutions(model):
            values = dict(enumerate(solution.values()))
            cost = -model.objective.value(solution)
            for coefficients, bound, _ in rows:
                total = sum(a * values.get(variables[j], cost) for j, a in coefficients.items())
                assert total <= bound
        checked += len(rows)
    assert checked > 5


def test_subtour_cuts_lift_the_bound_to_the_shortest_tour():
    places = [0, 1, 3, 100, 102, 103, 200, 201]
    model = tamis.Model()
    after = model.array("after", len(places), range(len(places)))
    model.add([tamis.circuit(after), *(successor != node for node, successor in enumerate(after))])
    lengths = [[abs(a - b) for b in places] for a in places]
    model.minimize(sum(map(tamis.element, lengths, after)))
    best = incumbent(model)
    assert LpSearch(best).relaxation.propagator.propagate()
    assert best.is_open()
    assert best.lower_bound == 2 * places[-1]


def test_an_assignment_is_proved_with_few_nodes():
    costs, model = np.random.default_rng(0).integers(1, 200, (7, 7)), tamis.Model()
    x = model.array("x", costs.shape, range(2))
    model.add([x.sum(axis=0) == 1, x.sum(axis=1) == 1])
    model.minimize((x * costs).sum())
    best = incumbent(model)
    assert LpSearch(best).step(WORK) is Outcome.SOLUTION
    assert best.cost == min(costs[range(7), order].sum() for order in permutations(range(7)))
    assert not best.is_open()


def test_core_guided_search_is_exact(tune):
    tune(fewest_core_terms=1)

    def after_a_first_solution(best):
        learning, method = ClauseLearning(best), CoreGuidedSearch(best)
        is_open = learning.step(WORK) is Outcome.SOLUTION and best.is_open()
        return method if is_open and method.share(WORK) else learning

    for model in [*map(integer_program, range(25)), *map(packing, range(10))]:
        assert optimum_by(model, after_a_first_solution) == true_optimum(model)


INCOMPLETE = {
    "local": lambda best: LocalSearch(best, LpSearch(best)),
    "lns": lambda best: LargeNeighbourhoodSearch(
        best, Neighbourhoods(best), LpSearch(best), AdaptiveShare(best, 1)
    ),
    "annealing": lambda best: SimulatedAnnealing(
        best, Neighbourhoods(best), AdaptiveShare(best, 1)
    ),
}


@pytest.mark.parametrize("kind", INCOMPLETE)
def test_an_incomplete_method_reaches_a_small_optimum(kind):
    for model in map(packing, range(5)):
        best, optimum = incumbent(model), true_optimum(model)
        ClauseLearning(best).step(WORK)
        method = INCOMPLETE[kind](best)
        for _ in range(100):
            if -best.cost == optimum or not best.is_open():
                break
            method.step(100_000)
        assert -best.cost == optimum


def test_annealing_gives_only_solutions_of_every_kind_of_constraint():
    improved = 0
    for model in [*map(with_global, range(3 * len(MAKERS))), *map(integer_program, range(20))]:
        best = incumbent(model)
        if best is None or ClauseLearning(best).step(WORK) is not Outcome.SOLUTION:
            continue
        method = INCOMPLETE["annealing"](best)
        for _ in range(20):
            before = best.cost
            if method.step(100_000) is Outcome.SOLUTION:  # which the goal has checked
                assert best.cost < before
                improved += 1
    assert improved > 10


def test_search_goes_on_if_annealing_has_no_memory_for_its_engine(monkeypatch, tune):
    refusals = []

    def refuse(flat):
        refusals.append(flat)
        raise MemoryError

    monkeypatch.setattr("tamis.search.annealing.build_engine", refuse)
    tune(work_before_annealing=0, first_turn_work=100)
    model = packing(0)
    result = tamis.solve(model)
    assert (result.status, result.objective) == ("optimal", true_optimum(model))
    assert len(refusals) == 1


def test_a_thread_claims_no_bound_past_a_solution_that_it_has_not_adopted():
    model = tamis.Model()
    model.minimize(model.variable("x", range(10)))
    best = incumbent(model)
    best.solver.worker = Worker(SharedState((3, None)))
    best.lower_bound = 5  # as the clauses of the thread that found 3 may imply
    assert best.is_open()
    assert best.solver.statistics.totals.bound == 3


def test_sums_with_no_objective_are_refuted_by_the_relaxation():
    model = tamis.Model()
    x = model.array("x", (13, 12), range(2))
    model.add([x.sum(axis=1) >= 3, x.sum(axis=0) <= 3])
    result = tamis.solve(model, node_limit=10**6)
    assert result.status == "unsat"
    assert "linear relaxation" in {entry.level for entry in result.stats.levels}

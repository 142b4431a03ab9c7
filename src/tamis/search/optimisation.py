"""Branch and bound, on one term of the objective after another."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from tamis.search.annealing import SimulatedAnnealing
from tamis.search.core_guided import CoreGuidedSearch
from tamis.search.goals import Indices
from tamis.search.hints import complete_hint
from tamis.search.incumbent import Incumbent, cost_of
from tamis.search.lns import LargeNeighbourhoodSearch
from tamis.search.local_search import LocalSearch
from tamis.search.lp_search import LpSearch
from tamis.search.methods import ClauseLearning, complete_searches
from tamis.search.neighbourhoods import Neighbourhoods
from tamis.search.objective_probing import ObjectiveProbing
from tamis.search.portfolio import Portfolio
from tamis.search.preprocessing import Preprocessing
from tamis.search.root import enforce_root
from tamis.search.serial_schedule import serial_schedules
from tamis.search.shares import AdaptiveShare
from tamis.solver.solver import Solver


def optimise(solver: Solver, on_better: Callable[[Indices], None]) -> None:
    """Report each better solution, and return once there is none."""
    if not enforce_root(solver):
        return
    if solver.options.is_automatic and not Preprocessing(solver).run_cheap_passes():
        return
    terms, values = solver.flat.decomposed.costs, None
    if len(terms) > 1:
        # Threads may be at different terms, whose costs and removals do not carry over.
        solver.worker = None
    for term in terms:
        best = Incumbent(solver, term, on_better)
        if values is not None:
            best.adopt(values)
        if not solver.engine.enforce():
            return
        if values is None and (hinted := complete_hint(solver, best.variables)) is not None:
            best.accept(hinted)
        for schedule in serial_schedules(solver, best.variables) if values is None else ():
            if cost_of(solver.flat, term, schedule) < best.cost:
                best.accept(schedule)
        # What one term refutes may well tie with its optimum, so the next must get it back.
        is_last = term is terms[-1]
        if not is_last:
            solver.engine.push()
        if best.is_open():
            _portfolio(best, is_last).run()
        if is_last or (values := best.values) is None:
            return
        if term is terms[0] and not solver.subproblem:
            solver.statistics.totals.bound = solver.statistics.totals.objective
        solver.engine.pop()
        best.restrict(best.cost, best.cost)


def _portfolio(best: Incumbent, is_last_term: bool) -> Portfolio:
    solver, methods = best.solver, complete_searches(best)
    learning = next((method for method in methods if isinstance(method, ClauseLearning)), None)
    linear = LpSearch(best)
    methods.append(ObjectiveProbing(best, learning, is_needless=lambda: linear.is_dominant))
    if solver.options.is_automatic:
        if learning is not None:
            learning.relaxation = linear.gated

        def is_far_from_a_proof() -> bool:
            glue = learning.search.glue if learning else 0
            return glue > solver.parameters.hopeless_glue and not linear.is_trusted

        share = partial(AdaptiveShare, best, solver.parameters.least_lns_share, is_far_from_a_proof)
        methods += [LocalSearch(best, linear), linear]
        neighbourhoods = Neighbourhoods(best)
        methods.append(LargeNeighbourhoodSearch(best, neighbourhoods, linear, share()))
        # Its engine knows nothing of the earlier terms' optima, or of a subproblem.
        if best.term is solver.flat.decomposed.costs[0] and not solver.subproblem:
            methods.append(SimulatedAnnealing(best, neighbourhoods, share()))
        # Its new constraints stay on the engine, and would bind the next term.
        if is_last_term and len(best.term.sums) == 1:
            methods.append(CoreGuidedSearch(best))
    return Portfolio(best, methods, solver.parameters.optimisation_turn_growth)

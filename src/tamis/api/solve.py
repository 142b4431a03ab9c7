"""`solve`: one solution, or the best."""

from __future__ import annotations

import os
import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Unpack

from tamis import _kernel
from tamis.api.request import ClusterKeywords, Request, with_keywords
from tamis.api.results import SolveResult, Status
from tamis.errors import ModelError
from tamis.limits import enough_memory
from tamis.model.arrays import leaves
from tamis.model.domain import Domain, Value, as_value
from tamis.model.model import Model
from tamis.search.acyclic import solve_if_acyclic
from tamis.search.goals import Indices
from tamis.search.sequential import solve_sequentially
from tamis.solver.checker import SolutionChecker
from tamis.solver.levels import find_level
from tamis.transformations.flat_model import FlatModel

OnSolution = Callable[[SolveResult], object]


@enough_memory("solving")
@with_keywords(ClusterKeywords)
def solve(
    model: Model,
    consistency: str = "auto",
    *,
    on_solution: OnSolution | None = None,
    assumptions: Iterable[Any] | None = None,
    hint: Mapping[Any, Any] | None = None,
    gap: float = 0,
    proof: str | os.PathLike[str] | None = None,
    **keywords: Unpack[ClusterKeywords],
) -> SolveResult:
    """Find a solution, or show that there is none, while maintaining `consistency`.

    The status is `unknown` if `timeout` (seconds) or `node_limit` ends the run first. The same
    `seed` gives the same run on one thread, unless it reaches `timeout` or has a slow LP.
    `heuristic="dom/deg"` searches as the papers do, and `learning=True` maintains a named level
    under clause learning. `order` is for `dac`.

    If the model has an objective, `on_solution` is called with each better solution, and the status
    is `optimal` once none is left. After a limit or Ctrl-C it is `sat`, with the best so far.
    So it is once the objective is within `gap` of the result's `bound`: 0.05 stops at 5%.

    `assumptions` are constraints for this call alone. If they cannot hold, the result's `core`
    lists some that conflict. `hint` gives values to try first, by variable or name.

    If there is no solution, the folder `proof` gets the model as `problem.cnf`, with the
    assumptions, and its refutation as `proof.drat`. Otherwise it is left without those files.

    Several `threads`, or the workers of a Dask `scheduler` (a client or an address), share the
    work. Which solution comes first then differs from run to run.
    """
    request = Request(model, find_level(consistency), keywords)
    request.options = replace(request.options, hint=_hinted_values(model, hint), gap=gap)
    if assumptions is None:
        return _solve(request, on_solution, proof)
    given, unassumed = list(leaves(assumptions)), request.model.copy()
    assumed = [request.model.admit(assumption) for assumption in given]
    request.model.constraints += assumed
    result = _solve(request, on_solution, proof)
    if result.status is Status.UNSAT:
        from tamis.api.cores import find_core

        positions = find_core(request, unassumed, assumed) if assumed else []
        result.core = [given[position] for position in positions]
    return result


def _hinted_values(model: Model, hint: Mapping[Any, Any] | None) -> tuple[tuple[int, Value], ...]:
    if not isinstance(hint, Mapping | None):
        raise ModelError(
            f"a hint maps variables or their names to values, not {reprlib.repr(hint)}"
        )
    pairs = [(model[key], value) for key, value in (hint or {}).items()]
    for variable, value in pairs:
        if value not in model.domains[variable.index]:
            raise ModelError(f"the hint {value!r} is not a value of {variable.name}")
    return tuple((variable.index, as_value(value)) for variable, value in pairs)


def _solve(
    request: Request, on_solution: OnSolution | None, proof: str | os.PathLike[str] | None
) -> SolveResult:
    optimises = request.model.objective is not None
    best = _BestSolution(request, on_solution if optimises else None)
    try:
        with request.memory_errors():
            if proof is None or not _settled_with_proof(request, best, proof):
                _search(request, best)
    except _kernel.TimedOut:
        return best.result(Status.SAT, otherwise=Status.UNKNOWN)
    except KeyboardInterrupt:
        if best.values is None:
            raise
        return best.result(Status.SAT, otherwise=Status.UNKNOWN)
    return best.result(Status.OPTIMAL if optimises else Status.SAT, otherwise=Status.UNSAT)


def _settled_with_proof(
    request: Request, best: _BestSolution, folder: str | os.PathLike[str]
) -> bool:
    """False if there are solutions, and the usual search has to choose among them."""
    from tamis.api.proofs import proving, without_objective

    model, options = request.model, request.options
    found: list[Indices] = []
    with proving(request, folder, without_objective(model)) as (solver, log):
        solve_sequentially(solver, found.append)
        if not found:
            log.finish()
            return True
    if model.objective is None and options == solver.options:
        best.keep(solver.flat, found[0])
        return True
    if not options.hint and model.objective is not None:
        values = map(Domain.__getitem__, solver.flat.initial_domains, found[0].tolist())
        request.options = replace(options, hint=tuple(enumerate(values)))
    return False


def _search(request: Request, best: _BestSolution) -> None:
    options, optimises = request.options, request.model.objective is not None
    flat = request.lower(with_objective=optimises)

    def keep(values: Indices) -> None:
        best.keep(flat, values)

    if options.is_parallel:
        from tamis.parallel.solve import solve_in_parallel

        solve_in_parallel(request.solver(flat), keep)
        return
    if options.is_automatic and not (optimises or options.hint):
        is_acyclic, values = solve_if_acyclic(flat, request.limits.clock, request.statistics)
        if values is not None:
            keep(values)
        if is_acyclic:
            return
    solve_sequentially(request.solver(flat), keep)


class _BestSolution:
    """Keeps the best solution, and checks those that the user sees."""

    def __init__(self, request: Request, on_solution: OnSolution | None) -> None:
        self._request = request
        self._on_solution = on_solution
        self._checker: SolutionChecker | None = None
        self.values: Indices | None = None

    def keep(self, flat: FlatModel, values: Indices) -> None:
        self._checker = self._checker or SolutionChecker(flat)
        self.values = values
        if self._on_solution is not None:
            self._on_solution(self.result(Status.SAT, otherwise=Status.UNKNOWN))

    def result(self, status: Status, otherwise: Status) -> SolveResult:
        model, stats = self._request.model, self._request.statistics.snapshot()
        if self._checker is None or self.values is None:
            stats.objective, stats.bound = None, None if otherwise is Status.UNSAT else stats.bound
            return SolveResult(otherwise, None, stats, bound=stats.bound)
        solution = self._checker.solution(self.values)
        if model.objective is None:
            return SolveResult(status, solution, stats)
        score = model.objective.value(solution)
        stats.objective = score[0] if isinstance(score, tuple) else score
        if status is Status.OPTIMAL:
            stats.bound = stats.objective
        violated = [soft.constraint.label for soft in model.soft if not soft.holds_in(solution)]
        return SolveResult(status, solution, stats, score, stats.bound, violated=violated)

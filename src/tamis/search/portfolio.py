"""Gives methods turns of growing length. They are counted in work, which timing cannot change."""

from __future__ import annotations

from collections.abc import Sequence

from tamis._kernel import UNLIMITED, Outcome
from tamis.model.linear import LinearForm
from tamis.search.goals import Goal
from tamis.search.methods import Method, complete_searches
from tamis.search.preprocessing import Preprocessing
from tamis.search.top_down_counting import TopDownCounting
from tamis.search.tree_search import TreeDecompositionSearch


class Portfolio:
    """With `preprocessing`, stronger levels are tried between the rounds."""

    def __init__(
        self,
        goal: Goal,
        methods: Sequence[Method],
        turn_growth: float,
        preprocessing: Preprocessing | None = None,
    ) -> None:
        self._goal = goal
        self._solver = goal.solver
        self._methods = methods
        self._turn_growth = turn_growth
        self._preprocessing = preprocessing
        # What each method has spent past its turns. One with a small share pays that back.
        self._debts = dict.fromkeys(methods, 0)

    @staticmethod
    def for_component(goal: Goal, preprocessing: Preprocessing | None = None) -> Portfolio:
        solver, methods = goal.solver, complete_searches(goal)
        if solver.proof_log:  # the other methods log nothing
            return Portfolio(goal, methods, solver.parameters.turn_growth, preprocessing)
        # One thread is enough for a method that has no seed.
        if solver.options.is_automatic and not (solver.worker and solver.worker.number):
            methods.insert(0, along_tree := TreeDecompositionSearch(goal))
            if goal.counts:
                methods.append(TopDownCounting(goal, along_tree))
        if solver.options.is_automatic and not goal.counts and _has_many_sums(goal):
            from tamis.search.local_search import LocalSearch
            from tamis.search.lp_search import LpSearch

            linear = LpSearch(goal)
            methods += [LocalSearch(goal, linear), linear]
        return Portfolio(goal, methods, solver.parameters.turn_growth, preprocessing)

    def run(self, patience: int = UNLIMITED) -> bool:
        """Work until the goal is settled. False if `patience` is spent and a split would help."""
        engine, turn = self._solver.engine, float(self._solver.parameters.first_turn_work)
        if not (self._solver.options.learns or self._solver.worker or patience < UNLIMITED):
            turn = UNLIMITED / 4  # ending a turn would restart a search that was asked to be plain
        deadline, is_settled = engine.work + patience, True
        while self._run_round(turn):
            if engine.work > deadline and not any(m.resists_splitting() for m in self._methods):
                is_settled = False
                break
            turn *= self._turn_growth
        for method in self._methods:
            method.close()
        return is_settled

    # Each of the three below returns false once the goal is settled.

    def _run_round(self, turn: float) -> bool:
        if not self._goal.synchronise():
            return False
        if self._preprocessing and not self._preprocessing.try_next_level():
            return False
        shares = {method: method.share(turn) for method in self._methods}
        greatest = max(share for method, share in shares.items() if method.is_complete)
        scale = 1 / min(greatest, self._solver.parameters.greatest_complete_share)
        return all(
            self._run_turn(
                method, int(turn * share * (scale if method.is_complete else 1)), share < 1
            )
            for method, share in shares.items()
            if share
        )

    def _run_turn(self, method: Method, work: int, pays_debt: bool) -> bool:
        first_turn = self._solver.parameters.first_turn_work
        work -= self._debts[method] * pays_debt
        while work > 0:
            before = self._work_of(method)
            if not self._step(method, work):
                return False
            spent = self._work_of(method) - before
            work = work - spent if spent else 0
            for other in self._methods:
                while other.is_urgent():
                    if not self._step(other, max(min(first_turn, work) + 2 * spent, first_turn)):
                        return False
        self._debts[method] = -work * pays_debt
        return True

    def _step(self, method: Method, work: int) -> bool:
        before = self._work_of(method)
        entry = self._solver.statistics.method(method.name)
        entry.calls += 1
        try:
            self._solver.clock.check()
            return method.step(work) is not Outcome.EXHAUSTED and self._goal.is_open()
        finally:
            entry.work += self._work_of(method) - before

    def _work_of(self, method: Method) -> int:
        return self._solver.engine.work + method.overhead


def _has_many_sums(goal: Goal) -> bool:
    """A relaxation of tables or clauses alone is too weak to be worth building."""
    sums = sum(len(c.scope) for c in goal.constraints if isinstance(c.propagator, LinearForm))
    mentions = sum(len(c.scope) for c in goal.constraints)
    return sums >= goal.solver.parameters.least_sums_for_satisfaction * mentions

"""The LP, solved by HiGHS. Nothing here decides anything: the kernel applies the duals exactly.

An inequality enters the LP when a solution violates it, and leaves when it has no use.
"""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tamis import _kernel
from tamis.clock import Clock
from tamis.interruption import interruptibly
from tamis.parameters import Parameters
from tamis.relaxation import cuts
from tamis.relaxation.builder import SystemBuilder
from tamis.relaxation.rounding_cuts import RoundingCuts
from tamis.relaxation.scheduling_cuts import completion_cuts
from tamis.relaxation.system import INFINITY, Floats, Integers, Row, SparseRows, Term

_NO_ROWS = np.empty(0, np.int64)
_NO_VALUES = np.empty(0)
_TOLERANCE = 1e-6
# Doubles hold every integer up to this.
_LARGEST_EXACT = float(1 << 52)
# Costs are scaled down to this, since HiGHS's tolerances are absolute.
_LARGEST_COST = float(1 << 20)


class LpResult(NamedTuple):
    """What the kernel's relaxation takes. There are no `values` without an optimum."""

    rows: Integers
    multipliers: Floats
    values: Floats
    objective: float
    work: int


class LinearProgram:
    """`cost` is the cost's term, and `cost_rows` hold it above the sums of the objective."""

    def __init__(
        self,
        builder: SystemBuilder,
        system: _kernel.LinearSystem,
        cost: Term | None,
        cost_rows: list[int],
    ) -> None:
        self._system = system
        self._columns = builder.columns
        self._parameters: Parameters = builder.solver.parameters
        self._clock: Clock = builder.solver.clock
        self._lows = np.array(self._columns.lows, np.int64)
        self._highs = np.array(self._columns.highs, np.int64)
        self._pool = SparseRows.of(builder.rows)
        self._scales = _scales(self._pool)
        self._is_active = np.zeros(len(builder.rows), bool)
        self._active = _NO_ROWS
        self._rows_after_cleaning = 0
        self._stated_rows = builder.rows
        self._knapsack_cuts: cuts.KnapsackCuts | None = None
        self._rounding_cuts: RoundingCuts | None = None
        self._resources = builder.resources
        self._subtour_cuts = [cuts.SubtourCuts(self._columns, arcs) for arcs in builder.circuits]
        # How many rounds of cuts, and how much work, the next solve at the root may take.
        self.cut_rounds = 0
        self.budget = _kernel.UNLIMITED
        # The last optimum at the root, to judge the relaxation by.
        self.root_objective: float | None = None
        self._work = 0

        highspy: Any = import_module("highspy")
        self._status = highspy.HighsModelStatus
        self._highs_lp = lp = highspy.Highs()
        options = {"output_flag": False, "presolve": "off", "solver": "simplex", "parallel": "off"}
        for name, setting in options.items():
            lp.setOptionValue(name, setting)
        lp.addVars(len(self._lows), self._lows.astype(float), self._highs.astype(float))
        self._cost_column = -1 if cost is None else cost.column
        self._objective_row = _NO_ROWS
        self._cost_scale, self._cost_offset = 1.0, 0
        if cost is not None:
            self._set_objective(cost, cost_rows)
        is_equation = self._pool.lowers == self._pool.uppers
        self._activate(np.flatnonzero(is_equation))

    def _set_objective(self, cost: Term, cost_rows: list[int]) -> None:
        """One sum becomes the LP's own objective, which saves a dense row."""
        costs = {cost.column: 1}
        if len(cost_rows) == 1:
            row = self._stated_rows[cost_rows[0]]
            costs = {j: a for j, a in row.coefficients.items() if j != cost.column}
            self._objective_row, self._cost_offset = np.array(cost_rows), -row.bound
            self._is_active[cost_rows] = True
        self._highs_lp.changeColBounds(cost.column, float(self._lows[cost.column]), np.inf)
        weights = np.array(list(costs.values()), float)
        self._cost_scale = min(1.0, _LARGEST_COST / np.abs(weights).max(initial=1))
        columns = np.array(list(costs), np.int32)
        self._highs_lp.changeColsCost(len(columns), columns, weights * self._cost_scale)

    def solve(
        self, changed: NDArray[np.int32], mins: Floats, maxs: Floats, most_cost: int, depth: int
    ) -> LpResult:
        """The kernel's callback, with the columns whose bounds have changed."""
        lp, tuned = self._highs_lp, self._parameters
        self._work = tuned.lp_call_work
        lp.changeColsBounds(len(changed), changed, mins, maxs)
        if self._cost_column >= 0:
            cutoff = (most_cost - self._cost_offset + 0.01) * self._cost_scale
            lp.setOptionValue("objective_bound", cutoff + _TOLERANCE * abs(cutoff))
        if not depth:
            self._note_root(changed, mins, maxs)
        rounds, best = 0, -np.inf
        if not depth:
            rounds, self.cut_rounds = self.cut_rounds, 0
        while (status := self._run()) == self._status.kOptimal:
            solution = lp.getSolution()
            values, duals = np.array(solution.col_value), np.array(solution.row_dual)
            objective = lp.getObjectiveValue() / self._cost_scale + self._cost_offset
            rows, multipliers = self._combination(duals, with_objective=True)
            if self._work < self.budget:
                self._drop_useless_rows(values, duals)
                if self._add_violated_rows(values) or self._add(self._subtours(values)):
                    continue
                gap = min(most_cost + 1 - objective, tuned.widest_lp_gap * (abs(objective) + 1))
                is_gain = objective - best > tuned.least_cut_gain * max(gap, _TOLERANCE)
                rounds -= 1 if is_gain else tuned.idle_cut_round_weight
                best = objective
                if rounds >= 0 and self._add(self._root_cuts(values)):
                    continue
            if not depth:
                self.root_objective = objective
            return LpResult(rows, multipliers, values, objective, self._work)
        if status == self._status.kInfeasible:
            _, has_ray, ray = lp.getDualRay()
            duals = np.asarray(ray) if has_ray else np.zeros(len(self._active))
        else:
            # Past the cutoff or the budget, the dual simplex's multipliers still give a bound.
            duals = np.array(lp.getSolution().row_dual)
        if len(duals) != len(self._active):
            return LpResult(_NO_ROWS, _NO_VALUES, _NO_VALUES, 0.0, self._work)
        rows, multipliers = self._combination(duals, status != self._status.kInfeasible)
        return LpResult(rows, multipliers, _NO_VALUES, 0.0, self._work)

    def _note_root(self, changed: NDArray[np.int32], mins: Floats, maxs: Floats) -> None:
        is_exact = np.maximum(-mins, maxs) < _LARGEST_EXACT
        self._lows[changed[is_exact]] = mins[is_exact]
        self._highs[changed[is_exact]] = maxs[is_exact]

    def _run(self) -> Any:
        """In slices, between which the time limit and Ctrl-C are noticed."""
        lp, tuned = self._highs_lp, self._parameters
        size = len(self._active) + len(self._lows)
        each = (
            tuned.lp_iteration_work + tuned.lp_iteration_work_per_line * size + lp.getNumNz() // 8
        )
        lp.setOptionValue("simplex_iteration_limit", 20 + tuned.lp_slice_work // each)
        while True:
            self._clock.check()
            lp.setOptionValue("time_limit", lp.getRunTime() + tuned.lp_slice_seconds)
            if len(self._active) < tuned.fewest_rows_for_lp_thread:
                lp.run()
            else:
                interruptibly(partial(self._run_slice, threading.get_ident()), self._clock)
            iterations = max(lp.getInfoValue("simplex_iteration_count")[1], 0)
            self._work += tuned.lp_run_work + (iterations + tuned.lp_run_iterations) * each
            status = lp.getModelStatus()
            is_late = status == self._status.kTimeLimit
            self._work += 4 * tuned.lp_slice_work * is_late
            if not (is_late or status == self._status.kIterationLimit) or self._work >= self.budget:
                return status

    def _run_slice(self, caller: int) -> None:
        """HiGHS would start a pool for each new thread, and refuses to resize the caller's."""
        self._highs_lp.setOptionValue("threads", int(threading.get_ident() != caller))
        self._highs_lp.run()
        self._highs_lp.setOptionValue("threads", 0)

    def _combination(self, duals: Floats, with_objective: bool) -> tuple[Integers, Floats]:
        multipliers = -duals * self._scales[self._active]
        if not (with_objective and len(self._objective_row)):
            return self._active, multipliers
        return np.append(self._active, self._objective_row), np.append(
            multipliers, self._cost_scale
        )

    def _activate(self, rows: Integers) -> None:
        chosen, scales = self._pool.selected(rows), self._scales[rows]
        self._highs_lp.addRows(
            len(rows),
            np.where(chosen.lowers == -INFINITY, -np.inf, chosen.lowers * scales),
            chosen.uppers * scales,
            len(chosen.columns),
            chosen.starts[:-1].astype(np.int32),
            chosen.columns.astype(np.int32),
            chosen.coefficients * np.repeat(scales, np.diff(chosen.starts)),
        )
        self._is_active[rows] = True
        self._active = np.concatenate([self._active, rows])
        if self._highs_lp.getNumRow() != len(self._active):
            raise RuntimeError("HiGHS refused some rows")

    def _violations(self, rows: SparseRows, scales: Floats, values: Floats) -> Floats:
        self._work += self._parameters.lp_entry_work * len(rows.columns)
        return (rows.totals(rows.coefficients * values[rows.columns]) - rows.uppers) * scales

    def _add_violated_rows(self, values: Floats) -> bool:
        if self._is_active.all():
            return False
        violations = self._violations(self._pool, self._scales, values)
        violated = np.flatnonzero((violations > 10 * _TOLERANCE) & ~self._is_active)
        if len(violated):
            most = max(self._parameters.most_rows_added, len(self._active) // 2)
            self._activate(violated[np.argsort(-violations[violated], kind="stable")[:most]])
        return bool(len(violated))

    def _drop_useless_rows(self, values: Floats, duals: Floats) -> None:
        if len(self._active) < 1.5 * self._rows_after_cleaning + self._parameters.most_rows_added:
            return
        slacks = -self._violations(self._pool, self._scales, values)[self._active]
        is_useless = (slacks > cuts.LEAST_VIOLATION) & (duals == 0)
        # The limit is by the rows before dropping, so rows cannot go and come back for ever.
        self._rows_after_cleaning = max(len(self._active) * 3 // 4, self._rows_after_cleaning + 1)
        places = np.flatnonzero(is_useless).astype(np.int32)
        self._highs_lp.deleteRows(len(places), places)
        self._is_active[self._active[is_useless]] = False
        self._active = self._active[~is_useless]

    def _add(self, found: Iterable[Row | None]) -> bool:
        rows = [row for row in found if row is not None]
        if not rows or len(self._pool.columns) > 2 * self._parameters.most_relaxation_entries:
            return False
        more, first = SparseRows.of(rows), len(self._scales)
        self._work += self._parameters.python_step_work * len(more.columns)
        self._system.add_rows(*more)
        self._pool = self._pool.extended(more)
        self._scales = np.concatenate([self._scales, _scales(more)])
        self._is_active = np.concatenate([self._is_active, np.zeros(len(rows), bool)])
        self._activate(np.arange(first, first + len(rows)))
        return True

    def _subtours(self, values: Floats) -> Iterator[Row | None]:
        for circuit in self._subtour_cuts:
            self._work += 30 * self._parameters.python_step_work * circuit.nodes
            yield from circuit.separate(values)

    def _root_cuts(self, values: Floats) -> Iterator[Row | None]:
        self._clock.check()
        if self._knapsack_cuts is None or self._rounding_cuts is None:
            self._rounding_cuts = RoundingCuts(self._columns, self._stated_rows, self._parameters)
            self._knapsack_cuts = cuts.KnapsackCuts(self._columns, self._stated_rows)
        most = self._parameters.most_cuts_per_round
        self._work += self._parameters.python_step_work * (
            200 * most + len(self._pool.columns) // 4
        )
        yield from self._knapsack_cuts.covers(values)
        yield from self._knapsack_cuts.cliques(values, 4 * most)
        yield from self._rounding_cuts.separate(values, self._lows, self._highs)
        self._work += self._parameters.python_step_work * self._rounding_cuts.steps
        for resource in self._resources:
            self._clock.check()
            self._work += 30 * self._parameters.python_step_work * len(resource.tasks)
            yield from completion_cuts(self._columns, resource, values)
        yield from self._gomory_cuts(values, most)

    def _gomory_cuts(self, values: Floats, most: int) -> Iterator[Row | None]:
        lp = self._highs_lp
        basic = np.asarray(lp.getBasicVariables()[1])
        if len(basic) != len(self._active) or not lp.getBasis().valid:
            return
        distances = np.abs(values - np.rint(values))[np.maximum(basic, 0)] * (basic >= 0)
        longest = self._parameters.longest_cut + len(values) // 10
        for place in np.argsort(-distances, kind="stable")[:most].tolist():
            if distances[place] < 0.02:
                return
            self._clock.check()
            multipliers = lp.getBasisInverseRow(place)[1] * self._scales[self._active]
            used = np.flatnonzero(np.abs(multipliers) > 1e-9)
            rows = self._pool.selected(self._active[used])
            self._work += self._parameters.lp_entry_work * 20 * (len(rows.columns) + len(values))
            cut = cuts.gomory_cut(rows, multipliers[used], self._lows, self._highs, values)
            if cut is None or not 0 < len(columns := np.flatnonzero(cut[0])) <= longest:
                continue
            weights, bound = cut
            if weights @ values - bound > cuts.LEAST_VIOLATION * np.linalg.norm(weights):
                terms = zip(weights[columns].tolist(), map(Term, columns.tolist()), strict=True)
                yield self._columns.row(terms, bound)


def _scales(rows: SparseRows) -> Floats:
    """For each row, the power of two that brings its largest coefficient near 1."""
    if not len(rows.columns):
        return _NO_VALUES
    largest = np.maximum.reduceat(np.abs(rows.coefficients), rows.starts[:-1])
    scales: Floats = np.exp2(-np.floor(np.log2(largest)))
    return scales

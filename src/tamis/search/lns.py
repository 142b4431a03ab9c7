"""Large neighbourhood search (Shaw, 1998): assumes most of the best solution, frees the rest."""

from __future__ import annotations

import enum
import random
from collections import defaultdict
from collections.abc import Sequence
from contextlib import nullcontext
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from tamis import _kernel
from tamis._kernel import Outcome, Restriction
from tamis.parameters import Parameters
from tamis.search.incumbent import Incumbent
from tamis.search.lp_search import LpSearch
from tamis.search.methods import Method
from tamis.search.neighbourhoods import Neighbourhoods
from tamis.search.shares import AdaptiveShare

Operator = TypeVar("Operator")


class _Repair(enum.Enum):
    """What is kept of the variables that are not freed, and how the rest is searched."""

    VALUES = "their values"
    UPPER_BOUNDS = "their values, but a wide variable may decrease, as a task may start earlier"
    DISCRETE_CHOICES = "only the narrow variables, such as the order of two tasks"
    WITH_LP = "their values, and the LP guides the search"
    BACKTRACKING = "their values, and backtracking searches, which is quicker on a large model"
    GREEDY = "their values, and the others take the cheapest one by one"


class _RouletteWheel(Generic[Operator]):
    """Draws an operator by its recent gains (Ropke and Pisinger, 2006)."""

    def __init__(
        self, operators: Sequence[Operator], generator: random.Random, parameters: Parameters
    ) -> None:
        self._operators = operators
        self._random = generator
        self._parameters = parameters
        self._gains = [0.0] * len(operators)
        self._drawn = 0

    def draw(self) -> Operator:
        top = max(self._gains) or 1.0
        chances = [max(gain / top, self._parameters.least_operator_chance) for gain in self._gains]
        [self._drawn] = self._random.choices(range(len(chances)), chances)
        return self._operators[self._drawn]

    def reward(self, gain: float) -> None:
        decayed = self._parameters.operator_gain_decay * self._gains[self._drawn]
        self._gains[self._drawn] = decayed + gain


class LargeNeighbourhoodSearch(Method):
    name = "neighbourhood search"
    is_complete = False

    def __init__(
        self,
        best: Incumbent,
        neighbourhoods: Neighbourhoods,
        linear: LpSearch,
        share: AdaptiveShare,
    ) -> None:
        super().__init__(best)
        self._best = best
        self._linear = linear
        self._random = generator = random.Random(self.solver.options.seed)
        self._neighbourhoods = neighbourhoods
        self._share = share
        stated = [v for v in best.variables if v < len(self.solver.flat.stated.variables)]
        # The cost's variables often follow from the others, and fixing them would fix those too.
        causes = [v for v in stated if v not in best.weights]
        self._pools = [stated, causes] if 0 < len(causes) < len(stated) else [stated]
        self._is_wide = self.engine.sizes() > self.parameters.largest_narrow_domain
        repairs = [_Repair.VALUES, _Repair.WITH_LP, _Repair.BACKTRACKING, _Repair.GREEDY]
        if self._is_wide[stated].any():
            repairs += [_Repair.UPPER_BOUNDS, _Repair.DISCRETE_CHOICES]
        self._pool = _RouletteWheel(range(len(self._pools)), generator, self.parameters)
        self._shape = _RouletteWheel(neighbourhoods.shapes(generator), generator, self.parameters)
        self._repair = _RouletteWheel(repairs, generator, self.parameters)
        # For each pool, shape and repair, the fraction of the variables that is freed.
        first = self.parameters.first_neighbourhood
        self._fractions: dict[object, float] = defaultdict(lambda: first)

    @cached_property
    def _search(self) -> _kernel.CdclSearch:
        return self.solver.learning_search(self._best.variables)

    def share(self, turn: float) -> float:
        return 0.0 if self._best.values is None else self._share.for_next_round()

    def step(self, work: int) -> Outcome:
        engine, best, tuned = self.engine, self._best, self.parameters
        pool, shape, repair = self._pool.draw(), self._shape.draw(), self._repair.draw()
        if repair is _Repair.WITH_LP and not self._linear.is_trusted:
            repair = _Repair.BACKTRACKING
        way, sizes = (pool, shape, repair), engine.sizes().tolist()
        candidates = [variable for variable in self._pools[pool] if sizes[variable] > 1]
        fraction = self._fractions[way]
        if repair is _Repair.GREEDY:  # it proves nothing, so its outcome cannot guide its size
            fraction = tuned.least_greedy_neighbourhood ** self._random.random()
        count = min(len(candidates), 2 + int(fraction * len(candidates)))
        free = shape(candidates, count) if count else []
        kept = sorted(set(candidates).difference(free))
        cost, before = best.cost, engine.work + self.overhead
        self.overhead += tuned.python_step_work * (200 + 3 * len(candidates) + 10 * count)
        nodes = tuned.lns_nodes + 2 * count
        if repair in (_Repair.BACKTRACKING, _Repair.GREEDY):
            outcome = self._backtrack(kept, free if repair is _Repair.GREEDY else [], nodes)
        else:
            outcome = self._search_under(self._assumptions(repair, kept, free), repair, nodes)
            if outcome is Outcome.EXHAUSTED and not self._search.core:
                return outcome
        self._share.gain += cost - best.cost
        for wheel in (self._pool, self._shape, self._repair):
            wheel.reward((cost - best.cost) / (engine.work + self.overhead - before))
        if outcome is Outcome.SOLUTION:
            return outcome
        is_easy = outcome is Outcome.EXHAUSTED
        fraction *= tuned.neighbourhood_growth if is_easy else tuned.neighbourhood_shrinkage
        least, greatest = tuned.least_neighbourhood, tuned.greatest_neighbourhood
        self._fractions[way] = min(greatest, max(least, fraction))
        return Outcome.SUSPENDED

    def _assumptions(self, repair: _Repair, kept: list[int], free: list[int]) -> list[Restriction]:
        values, sizes = self._best.values, self.engine.sizes()
        assert values is not None
        if repair is _Repair.DISCRETE_CHOICES:
            is_free = np.zeros(len(sizes), bool)
            is_free[free] = True
            is_kept = ~self._neighbourhoods.with_neighbours(is_free) & ~self._is_wide & (sizes > 1)
            kept = np.flatnonzero(is_kept).tolist()
        # The root may have lost a value of the best solution, since it asks for a better one.
        variables = np.array(kept, np.int64)
        is_left = (self.engine.lows() <= values) & (values <= self.engine.highs())
        variables = variables[is_left[variables]]
        lasts = values[variables]
        firsts = lasts * ~self._is_wide[variables] if repair is _Repair.UPPER_BOUNDS else lasts
        return list(map(Restriction, variables.tolist(), firsts.tolist(), lasts.tolist()))

    def _search_under(self, assumptions: list[Restriction], repair: _Repair, nodes: int) -> Outcome:
        search, work = self._search, self.parameters.lns_work
        search.prefer(self._best.preferred_values(), lasting=self._random.random() < 0.5)
        with_lp = repair is _Repair.WITH_LP
        with self._linear.attached(search, work, guides=True) if with_lp else nullcontext():
            for _ in range(1 + self.parameters.core_widenings):
                before = search.counts.nodes
                search.assume(assumptions)
                outcome = self._advance(search, work, nodes)
                search.leave()
                if outcome is not Outcome.EXHAUSTED or search.counts.nodes > before:
                    break
                core = search.core
                dropped = set(self._random.sample(core, min(len(core), 2 + len(core) // 20)))
                assumptions = [kept for at, kept in enumerate(assumptions) if at not in dropped]
        return outcome

    def _backtrack(self, kept: list[int], greedy: list[int], nodes: int) -> Outcome:
        engine, values, failures = self.engine, self._best.preferred_values(), 0
        depth = engine.depth
        self._random.shuffle(kept)
        self.overhead += 3 * self.parameters.python_step_work * len(kept)
        engine.push()
        # One at a time, to skip those that a better solution has to change.
        for variable in kept:
            engine.push()
            if not engine.keep_range(variable, values[variable], values[variable]):
                engine.pop()
            elif not engine.propagate():
                engine.pop()
                failures += 1
                if failures > self.parameters.most_failed_fixings:
                    break
        self._best.assign_greedily(greedy)
        work, seed = self.parameters.lns_work, self._random.getrandbits(32)
        outcome = self._search_afresh(values, work, nodes, seed)
        while engine.depth > depth:
            engine.pop()
        return outcome

    def close(self) -> None:
        if "_search" in vars(self):
            self.solver.statistics.finish_search(self._search)

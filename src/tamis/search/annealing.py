"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), with moves repaired by propagation.

The other methods share an engine that demands a better solution, so they cannot cross a plateau or
leave a local optimum. This one has an engine of its own, with no such demand.
"""

from __future__ import annotations

import math
import random
from functools import cached_property

import numpy as np

from tamis import _kernel
from tamis._kernel import Outcome
from tamis.search.incumbent import Incumbent, post_cost
from tamis.search.methods import Method
from tamis.search.neighbourhoods import Neighbourhoods
from tamis.search.shares import AdaptiveShare
from tamis.solver.posting import build_engine


class SimulatedAnnealing(Method):
    name = "simulated annealing"
    is_complete = False

    def __init__(
        self, best: Incumbent, neighbourhoods: Neighbourhoods, share: AdaptiveShare
    ) -> None:
        super().__init__(best)
        self._best = best
        self._random = random.Random(self.solver.options.seed)
        self._shapes = neighbourhoods.shapes(self._random)
        self._share = share
        self._decisions: list[int] = []
        # The best cost that the present run knows of.
        self._record: int | None = None
        self._moves_left = self._moves = 0
        self._first_uphill_rate = 0.0
        self._lacks_memory = False

    @cached_property
    def _own(self) -> tuple[_kernel.Engine, _kernel.Annealing]:
        engine, best = build_engine(self.solver.flat), self._best
        self.solver.watch(engine)
        sums, seed = post_cost(engine, best.term), self._random.getrandbits(64)
        engine.propagate()  # it holds, since there is a solution
        return engine, _kernel.Annealing(engine, best.variables, best.term.variable, sums, seed)

    def share(self, turn: float) -> float:
        is_early = self.engine.work < self.parameters.work_before_annealing
        if self._best.values is None or is_early or self._lacks_memory:
            return 0.0
        return self._share.for_next_round()

    def step(self, work: int) -> Outcome:
        try:
            engine, annealing = self._own
        except MemoryError:
            # The other methods need no second engine, and an error would lose their best solution.
            self._lacks_memory = True
            return self._forfeit(work)
        best, tuned = self._best, self.parameters
        start = engine.work
        if self._moves_left <= 0 or best.cost != self._record:
            self._restart()
        if not self._decisions:
            return self._forfeit(work)
        size = 2 + int(math.sqrt(len(self._decisions)) * self._random.uniform(0.5, 2))
        size = min(size, len(self._decisions))
        region = self._random.choice(self._shapes)(self._decisions, size)
        region = list(set(region).intersection(self._decisions))
        moves = tuned.moves_per_region_variable * size
        uphill_rate = self._first_uphill_rate * (self._moves_left / self._moves) ** 2
        is_record = annealing.run(region, moves, uphill_rate, engine.work + work)
        self._moves_left -= moves
        self.overhead += engine.work - start + tuned.python_step_work * (100 + len(self._decisions))
        if not is_record:
            return Outcome.SUSPENDED
        self._share.gain += best.cost
        best.accept(np.array(annealing.values(), np.int64))
        self._share.gain -= best.cost
        self._record = best.cost
        return Outcome.SOLUTION

    def _forfeit(self, work: int) -> Outcome:
        """Count the turn as spent, or the portfolio would fill it with empty steps."""
        self.overhead += work
        return Outcome.SUSPENDED

    def _restart(self) -> None:
        """Start from the best solution, and cool over a run that is longer than the last."""
        best, tuned, flat = self._best, self.parameters, self.solver.flat
        cost = flat.initial_domains[best.term.variable].find(best.cost)
        self._decisions = self._own[1].start(
            best.preferred_values(), cost, len(flat.stated.variables)
        )
        self._record = best.cost
        if self._moves_left <= 0:
            first = tuned.first_moves_per_variable * len(self._decisions)
            self._moves_left = self._moves = max(first, int(self._moves * tuned.annealing_growth))
            self._first_uphill_rate = tuned.uphill_rate * self._random.uniform(0.2, 1)

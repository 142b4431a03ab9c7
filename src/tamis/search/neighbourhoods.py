"""The sets of variables that neighbourhood search and annealing free."""

from __future__ import annotations

import random
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from tamis.search.incumbent import Incumbent

# Takes the candidates, and about how many of them to free.
Shape = Callable[[list[int], int], list[int]]


class Neighbourhoods:
    def __init__(self, best: Incumbent) -> None:
        self._best = best
        self._flat = best.solver.flat
        self._parameters = best.solver.parameters

    def shapes(self, generator: random.Random) -> list[Shape]:
        shapes = self._scattered, self._in_a_row, self._connected, self._by_value, self._by_scope
        return [partial(shape, generator) for shape in shapes]

    def _scattered(self, generator: random.Random, candidates: list[int], count: int) -> list[int]:
        return generator.sample(candidates, count)

    def _in_a_row(self, generator: random.Random, candidates: list[int], count: int) -> list[int]:
        """Variables that were declared together, such as some rows of a matrix."""
        first = generator.randrange(len(candidates))
        return (candidates[first:] + candidates[:first])[:count]

    def _by_value(self, generator: random.Random, candidates: list[int], count: int) -> list[int]:
        """Variables with close values, such as the tasks of a period or the items of some bins."""
        values, domains = self._best.preferred_values(), self._flat.initial_domains
        shuffled = self._scattered(generator, candidates, len(candidates))
        shuffled.sort(key=lambda v: values[v] if domains[v].is_text else int(domains[v][values[v]]))
        return self._in_a_row(generator, shuffled, count)

    def _by_scope(self, generator: random.Random, candidates: list[int], count: int) -> list[int]:
        """The whole scopes of some stated constraints of one size, such as machines or days."""
        if not self._scopes_by_size:
            return self._scattered(generator, candidates, count)
        wanted, freed = set(candidates), dict[int, None]()
        scopes = generator.choice(self._scopes_by_size)
        for scope in generator.sample(scopes, min(len(scopes), count)):
            if len(freed) < count:
                freed.update(dict.fromkeys(filter(wanted.__contains__, scope)))
        return list(freed)[: 2 * count]

    def _connected(self, generator: random.Random, candidates: list[int], count: int) -> list[int]:
        """Grows through the constraints, the narrow ones first."""
        wanted, most = set(candidates), self._parameters.most_neighbours_per_constraint
        reached = [generator.choice(candidates)]
        seen, found = set(reached), 1
        for _ in range(most * count):
            if found >= count:
                break
            scopes = self._scopes_on[generator.choice(reached)] or [candidates]
            scope = min(generator.choices(scopes, k=2), key=len)
            for variable in generator.sample(scope, min(len(scope), most)):
                if variable not in seen:
                    seen.add(variable)
                    reached.append(variable)
                    found += variable in wanted
        return reached

    def with_neighbours(self, is_free: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Also flags the variables that share a small constraint with a free one."""
        is_reached = is_free.copy()
        is_reached[self._small_scopes[is_free[self._small_scopes].any(axis=1)]] = True
        return is_reached

    @cached_property
    def _small_scopes(self) -> NDArray[np.int64]:
        few = self._parameters.few_variables
        scopes = (constraint.scope for constraint in self._flat.constraints)
        padded = [(scope * few)[:few] for scope in scopes if 0 < len(scope) <= few]
        return np.array(padded, np.int64).reshape(-1, few)

    @cached_property
    def _scopes_by_size(self) -> list[list[list[int]]]:
        by_size: dict[int, list[list[int]]] = {}
        for constraint in self._flat.stated.constraints:
            if len(constraint.scope) > self._parameters.few_variables:
                scope = [variable.index for variable in constraint.scope]
                by_size.setdefault(len(scope), []).append(scope)
        return [scopes for scopes in by_size.values() if len(scopes) > 2]

    @cached_property
    def _scopes_on(self) -> list[list[list[int]]]:
        scopes: list[list[list[int]]] = [[] for _ in self._flat.initial_domains]
        for constraint in self._flat.constraints:
            scope = list(constraint.scope)
            for variable in scope:
                scopes[variable].append(scope)
        return scopes

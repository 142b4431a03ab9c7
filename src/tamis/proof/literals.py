"""The literals for the values of a model's variables, and the clauses that give each one value.

Clauses are the rows of an array, in which 0 stands for a false literal and is left out.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tamis._kernel import ClauseWriter
from tamis.clock import Clock
from tamis.model.domain import Domain
from tamis.model.model import Model

Literals = NDArray[np.int32]
Indices = NDArray[np.signedinteger[Any]]

_CELLS_AT_ONCE = 1 << 18
_MOST_CACHED_VALUES = 1 << 16


def batches(count: int, cells_each: int) -> Iterator[slice]:
    """Of so many constraints or variables, those that are written at once."""
    step = 1 + _CELLS_AT_ONCE // cells_each
    return (slice(start, start + step) for start in range(0, count, step))


def clauses_of(*columns: ArrayLike) -> Literals:
    """A clause for each position of arrays that broadcast together, with a literal from each."""
    clauses = np.empty((*np.broadcast_shapes(*set(map(np.shape, columns))), len(columns)), np.int32)
    for at, column in enumerate(columns):
        clauses[..., at] = column
    return clauses.reshape(-1, len(columns))


def new_literals(writer: ClauseWriter, count: int) -> Literals:
    first = writer.new_variables(count)
    return np.arange(first, first + count, dtype=np.int32)


class ValueLiterals:
    """For each value, that its variable is `equal` to it, and that it is `at_most` that.

    Values are in the order of their domain. The last has 0 for `at_most`, whose negation is false.
    Two values share one Boolean variable, which is true for the second.
    """

    def __init__(self, domains: Sequence[Domain], writer: ClauseWriter, clock: Clock) -> None:
        self.sizes = sizes = np.array([len(domain) for domain in domains], np.int64)
        self.starts = sizes.cumsum() - sizes
        counts = np.where(sizes == 2, 1, np.maximum(2 * sizes - 1, 0))
        firsts = writer.new_variables(int(counts.sum())) + counts.cumsum() - counts
        self.all_equal: Literals = np.empty(sizes.sum(), np.int32)
        self.all_at_most: Literals = np.empty(sizes.sum(), np.int32)
        for size, variables in self._by_size():
            clock.check()
            places, first, index = self.places(variables), firsts[variables, None], np.arange(size)
            equal = (2 * index - 1) * first if size == 2 else first + index
            at_most = equal if size == 2 else equal + size
            self.all_equal[places] = equal
            self.all_at_most[places] = np.where(index == size - 1, 0, at_most)

    def _by_size(self) -> Iterator[tuple[int, Indices]]:
        """Batches of variables with equally many values."""
        for size in sorted(set(self.sizes.tolist())):
            variables = np.flatnonzero(self.sizes == size)
            for some in batches(len(variables), max(size, 1)):
                yield size, variables[some]

    def places(self, variables: ArrayLike) -> Indices:
        """Where the values of a variable are, or of each of several with equally many."""
        variables = np.asarray(variables)
        places: Indices = self.starts[variables, None] + np.arange(self.sizes[variables.flat[0]])
        return places

    def equal(self, variables: ArrayLike) -> Literals:
        return self.all_equal[self.places(variables)]

    def at_most(self, variables: ArrayLike) -> Literals:
        return self.all_at_most[self.places(variables)]

    def write_domains(self, writer: ClauseWriter) -> None:
        for size, variables in self._by_size():
            if size == 2:
                continue
            equal, at_most = self.equal(variables), self.at_most(variables)
            writer.add(equal)
            if size > 2:
                below = np.roll(at_most, 1, axis=1)
                writer.add(clauses_of(-equal[:, :-1], at_most[:, :-1]))
                writer.add(clauses_of(-equal[:, 1:], -below[:, 1:]))
                writer.add(clauses_of(-below[:, 1:-1], at_most[:, 1:-1]))
                writer.add(clauses_of(-at_most, below, equal))

    def comments(self, model: Model) -> Iterator[str]:
        """For each variable, a line for each literal. Names and values are in JSON."""
        spell = lru_cache(_MOST_CACHED_VALUES, typed=True)(json.dumps)
        for variable, start in zip(model.variables, self.starts.tolist(), strict=True):
            name, domain = json.dumps(variable.name), model.domains[variable.index]
            bounded = len(domain) - 1 if len(domain) > 2 else 0
            equal = self.all_equal[start : start + len(domain)]
            at_most = self.all_at_most[start : start + bounded]
            for sign, literals in ("=", equal), ("<=", at_most):
                for literal, value in zip(literals.tolist(), domain, strict=False):
                    yield f"c {literal} {name} {sign} {spell(value)}\n"

"""The rows of constraints that are listed: by clauses, a convex hull, tuples or supports."""

from __future__ import annotations

from functools import cache

import numpy as np

from tamis._kernel import Matrix, Relation, TernaryRelation
from tamis.model.constraints import Table
from tamis.model.domain import Domain
from tamis.model.rows import Rows
from tamis.relaxation.builder import SystemBuilder
from tamis.relaxation.hulls import Hull, hull
from tamis.relaxation.implicates import prime_implicates
from tamis.relaxation.system import PRIVATE, Integers, Term, constant
from tamis.transformations.flat_model import FlatConstraint, Scope


class TableRows:
    """Most wait for `finish`, since their best form depends on the columns that others need."""

    def __init__(self, builder: SystemBuilder) -> None:
        self._builder = builder
        self._parameters = parameters = builder.solver.parameters
        self._domains = builder.solver.flat.initial_domains
        self._tables: list[tuple[Scope, Integers]] = []
        self._pairs: list[FlatConstraint] = []
        self._clauses_of = cache(prime_implicates)
        self._cells_of = cells_of = cache(lambda matrix: np.argwhere(matrix.truth_table()))

        @cache
        def hull_of_matrix(matrix: Matrix, first: Domain, second: Domain, step: int) -> Hull:
            cells = cells_of(matrix)
            columns = [first.array[cells[:, 0]], second.array[cells[:, 1]]]
            return hull(np.column_stack(columns[::step]), parameters.most_hull_facets)

        @cache
        def hull_of_rows(rows: Rows) -> Hull | None:
            is_long = len(rows.cells) > parameters.most_function_tuples
            if is_long or rows.labels is not None or (rows.cells == rows.wildcard).any():
                return None
            return hull(rows.cells.astype(np.int64), parameters.most_hull_facets)

        self._hull_of_matrix, self._hull_of_rows = hull_of_matrix, hull_of_rows

    def add(self, constraint: FlatConstraint) -> None:
        builder, (scope, propagator, *_) = self._builder, constraint
        relation = propagator.relation if isinstance(propagator, TernaryRelation) else propagator
        if len(scope) == 2:
            self._pairs.append(constraint)
        elif not isinstance(relation, Relation):
            return
        elif len(scope) <= self._parameters.most_clausal_arity and max(relation.sizes) <= 2:
            for conflict in self._clauses_of(relation):
                terms = [
                    builder.indicators(scope[at]).get(own, constant(0)) for at, own in conflict
                ]
                builder.at_most([(1, term) for term in terms], len(terms) - 1)
            builder.exact_mentions += len(scope)
        else:
            self._add_listed(scope, relation)

    def _add_listed(self, scope: Scope, listed: object) -> None:
        most = self._parameters.most_relaxed_pairs
        if isinstance(listed, Matrix) and listed.allowed_pairs <= most:
            self._tables.append((scope, self._cells_of(listed)))
        elif isinstance(listed, Relation) and listed.is_explicit and listed.rows <= most:
            self._tables.append((scope, listed.cells.astype(np.int64)))

    def finish(self) -> None:
        for constraint in self._pairs:
            self._builder.solver.clock.check()
            if not (self._builder.is_full or self._relax_by_hull(constraint)):
                self._add_listed(constraint.scope, constraint.propagator)
        _relax_tables(self._builder, self._tables)

    def _relax_by_hull(self, constraint: FlatConstraint) -> bool:
        """False if it is better relaxed on indicators."""
        builder = self._builder
        needs_indicators = [v for v in constraint.scope if not builder.has_indicators(v)]
        is_wide = not all(map(builder.can_have_indicators, needs_indicators))
        is_in_sums = any(map(builder.has_value, needs_indicators))
        if not (is_wide or is_in_sums) or any(map(builder.is_text, constraint.scope)):
            return False
        scope, found = self._hull(constraint)
        if found is None or not (is_wide or (found.is_tight and scope[0] in needs_indicators)):
            return False
        for *weights, bound in found.facets:
            builder.at_most(list(zip(weights, map(builder.value, scope), strict=True)), bound)
        builder.exact_mentions += len(scope) * found.is_tight
        return True

    def _hull(self, constraint: FlatConstraint) -> tuple[Scope, Hull | None]:
        """With the variables in the hull's order."""
        scope, propagator, sources, _ = constraint
        for table in sources:
            if isinstance(table, Table) and table.allowed and len(table.scope) == 2:
                return tuple(v.index for v in table.scope), self._hull_of_rows(table.rows)
        first, second = (self._domains[variable] for variable in scope)
        if not (isinstance(propagator, Matrix) and min(len(first), len(second)) == 2):
            return scope, None
        step = 1 if len(first) >= len(second) else -1  # the larger domain comes first
        return scope[::step], self._hull_of_matrix(propagator, first, second, step)


def _relax_tables(builder: SystemBuilder, tables: list[tuple[Scope, Integers]]) -> None:
    """Functions come first, since the others are worth their size only beside indicators."""
    others = []
    for scope, cells in tables:
        builder.solver.clock.check()
        if builder.is_full or not all(map(builder.can_have_indicators, scope[:-1])):
            continue
        for column, variable in enumerate(scope):
            cells = cells[builder.present(variable)[cells[:, column]]]
        firsts = set(cells[:, 0].tolist())
        if len(scope) == 2 and len(cells) == len(firsts) == builder.size(scope[0]):
            builder.add_function(scope[0], scope[1], cells.tolist())
            builder.exact_mentions += len(scope)
        elif len(scope) == 2:
            others.append((scope, cells))
        elif len(cells) <= builder.solver.parameters.most_relaxed_tuples:
            _relax_by_tuples(builder, scope, cells)
    for (first, second), cells in others:
        builder.solver.clock.check()
        if not builder.is_full and builder.has_indicators(first) and builder.has_indicators(second):
            _relax_by_supports(builder, first, second, cells)
            _relax_by_supports(builder, second, first, cells[:, ::-1])


def _relax_by_tuples(builder: SystemBuilder, scope: Scope, cells: Integers) -> None:
    """The convex hull of the table, with a column for each tuple."""
    choices = [builder.columns.add(PRIVATE, -1, 0, 0, 1) for _ in cells]
    builder.equal([(1, choice) for choice in choices], 1)
    for variable, indices in zip(scope, cells.T.tolist(), strict=True):
        is_result = variable == scope[-1] and not builder.has_indicators(variable)
        builder.tie(variable, list(zip(choices, indices, strict=True)), by_value=is_result)


def _relax_by_supports(builder: SystemBuilder, first: int, second: int, cells: Integers) -> None:
    """A value of the first variable needs one of its supports, and so none of the other values."""
    own, others = builder.indicators(first), builder.indicators(second)
    supports: dict[int, set[int]] = {index: set() for index in own}
    for index, support in cells.tolist():
        supports[index].add(support)
    for index, allowed in supports.items():
        terms: list[tuple[int, Term]] = [(1, own[index])]
        if 2 * len(allowed) < len(others):
            builder.at_most(terms + [(-1, others[support]) for support in allowed], 0)
        else:
            builder.at_most(terms + [(1, t) for at, t in others.items() if at not in allowed], 1)

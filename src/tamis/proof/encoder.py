"""A model, as the user stated it, as CNF with exactly its solutions.

Unit propagation enforces GAC on each constraint that has no `pieces`, and on each piece.
"""

from __future__ import annotations

import json
import math
from collections.abc import Hashable, Iterator
from itertools import combinations, count, islice
from typing import NamedTuple

import numpy as np

from tamis._kernel import ClauseWriter
from tamis.clock import Clock
from tamis.errors import ModelError
from tamis.limits import COMBINATIONS
from tamis.model.constraints import (
    AllDifferent,
    Clause,
    Constraint,
    Intension,
    Linear,
    Predicate,
    Table,
)
from tamis.model.expression import Operation
from tamis.model.model import Model
from tamis.model.rows import Rows
from tamis.proof import tables
from tamis.proof.folder import BANNER, Output
from tamis.proof.literals import Indices, Literals, ValueLiterals, batches, clauses_of
from tamis.proof.sums import write_sum
from tamis.proof.tuples import allowed_tuples, distinct_variables, rows_of, truth_of_table

# Up to this many pairs, a table on two variables gets support clauses, and so does a sum.
MOST_TABLE_PAIRS = 1 << 20
_MOST_SUM_PAIRS = 1 << 16
# Tables up to this size are compared by their cells, so that equal ones are encoded together.
_MOST_COMPARED_CELLS = 1 << 12
_HEADER_WIDTH = 40
_LINES_AT_ONCE = 1 << 14
_LONGEST_LABEL = 200
# After the header, older versions of drat-trim refuse a comment of 1024 characters.
_LONGEST_LABEL_IN_JSON = 900


class SelectedRows(NamedTuple):
    rows: Indices
    selectors: Literals


class Encoding:
    """Constructing it writes the formula."""

    def __init__(self, model: Model, output: Output, clock: Clock) -> None:
        self._model = model
        self._domains = model.domains
        self._output = output
        self._clock = clock
        self._writer = ClauseWriter(self._write_in_time, 0)
        for variable, domain in zip(model.variables, model.domains, strict=True):
            if len(domain) > COMBINATIONS.most:
                raise _refusal(variable.name, "values")
        self.literals = ValueLiterals(model.domains, self._writer, clock)
        self.selected: dict[Constraint, SelectedRows] = {}
        # The values that unary constraints have left, where there are any.
        self._left: dict[int, Indices] = {}

        output.write(BANNER)
        comments = self.literals.comments(model)
        while lines := "".join(islice(comments, _LINES_AT_ONCE)):
            # drat-trim takes the first word "cnf" for the header, even within a comment.
            self._write_in_time(lines.replace(" cnf", r"\u0020cnf").encode())
        header = output.position
        output.write(b" " * _HEADER_WIDTH + b"\n")
        self.literals.write_domains(self._writer)
        if all(model.domains):
            self._write_constraints()
        self._writer.flush()
        self.variables = self._writer.variables
        output.overwrite(header, f"p cnf {self.variables} {self._writer.clauses}".encode())

    def has_pieces(self, constraint: Constraint) -> bool:
        """Whether it is encoded as a conjunction, on which unit propagation may miss GAC."""
        if isinstance(constraint, Table):
            is_several = not constraint.allowed and len(constraint.rows) > 1
            return is_several and not self._is_small(constraint, MOST_TABLE_PAIRS)
        if isinstance(constraint, AllDifferent):
            return len(constraint.terms) > 2
        is_equation = isinstance(constraint, Linear) and constraint.form.comparison == "eq"
        return is_equation and self._is_sum(constraint)

    def pieces(self, constraint: Constraint) -> Iterator[Constraint]:
        """Rows that are forbidden one by one, pairs that differ, or an equation's two bounds."""
        name = constraint.name
        if isinstance(constraint, Table):
            for row in constraint.rows.cells[:, None]:
                yield Table(constraint.scope, Rows(row, constraint.rows.labels), False, name)
        elif isinstance(constraint, AllDifferent):
            terms = [term.expression() for term in constraint.terms]
            for pair in combinations(terms, 2):
                yield Intension.of(Operation("ne", pair), name)
        elif isinstance(constraint, Linear):
            for comparison in ("le", "ge"):
                program = (*constraint.program[:-1], (comparison, 2))
                yield Intension.of_program(program, constraint.scope, name)

    def _write_in_time(self, text: bytes) -> None:
        self._clock.check()
        self._output.write(text)

    def _is_small(self, constraint: Constraint, most_pairs: int) -> bool:
        sizes = [len(self._domains[variable]) for variable in distinct_variables(constraint)]
        return len(sizes) < 2 or (len(sizes) == 2 and math.prod(sizes) <= most_pairs)

    def _is_sum(self, constraint: Constraint) -> bool:
        return (
            isinstance(constraint, Linear)
            and not any(self._domains[variable.index].is_text for variable in constraint.scope)
            and not self._is_small(constraint, min(_MOST_SUM_PAIRS, COMBINATIONS.most))
        )

    def _write_constraints(self) -> None:
        """Those that are alike go together, each as its variables and the user's constraint."""
        numbers: dict[Hashable, int] = {}
        kinds = [numbers.setdefault(domain, len(numbers)) for domain in self._domains]
        groups: dict[Hashable, tuple[Constraint, list[list[int]], list[Constraint]]] = {}
        for stated in self._model.constraints:
            is_split = not isinstance(stated, Table) and self.has_pieces(stated)
            for constraint in self.pieces(stated) if is_split else (stated,):
                self._clock.check()
                variables = distinct_variables(constraint)
                if len(variables) == 1:
                    self._write_unary(constraint, variables[0])
                    continue
                key = _meaning(constraint, variables), *[kinds[v] for v in variables]
                _, scopes, sources = groups.setdefault(key, (constraint, [], []))
                scopes.append(variables)
                sources.append(stated)
        for first, scopes, sources in groups.values():
            self._clock.check()
            self._write_group(first, np.array(scopes, np.int64), sources)

    def _candidates(self, constraint: Constraint) -> list[Indices]:
        """A predicate must not see a value that a unary constraint has ruled out."""
        left = self._left if isinstance(constraint, Predicate) else {}
        return [
            left[variable] if variable in left else np.arange(len(self._domains[variable]))
            for variable in distinct_variables(constraint)
        ]

    def _write_unary(self, constraint: Constraint, variable: int) -> None:
        if isinstance(constraint, Table):
            holds = truth_of_table(constraint, self._domains)
        else:
            holds = np.zeros(len(self._domains[variable]), bool)
            holds[self._listed(constraint)] = True
        self._writer.add(clauses_of(-self.literals.equal(variable)[~holds]))
        left = self._left.get(variable, np.arange(len(holds)))
        self._left[variable] = left[holds[left]]

    def _listed(self, constraint: Constraint) -> Indices:
        return allowed_tuples(constraint, self._domains, self._candidates(constraint), self._clock)

    def _write_group(self, first: Constraint, scopes: Indices, sources: list[Constraint]) -> None:
        writer, literals, domains = self._writer, self.literals, self._domains
        if isinstance(first, Clause) and first.is_boolean(domains):
            first = first.as_table()
        if not first.scope:
            if not first.check(()):
                writer.add(clauses_of(0))
        elif isinstance(first, Table):
            is_clause = not first.allowed and len(first.rows) == 1
            if not is_clause and self._is_small(first, MOST_TABLE_PAIRS):
                tables.write_supports(writer, literals, scopes, truth_of_table(first, domains))
            elif first.allowed:
                self._write_rows(rows_of(first, domains), scopes, sources)
            else:
                tables.write_forbidden(writer, literals, scopes, rows_of(first, domains))
        elif isinstance(first, Linear) and self._is_sum(first):
            for scope, source in zip(scopes.tolist(), sources, strict=True):
                self._write_sum(first, scope, source)
        else:
            if math.prod(map(len, self._candidates(first))) > COMBINATIONS.most:
                raise _refusal(_short_label(sources[0]), "combinations to try")
            rows = self._listed(first)
            if self._is_small(first, max(MOST_TABLE_PAIRS, COMBINATIONS.most)):
                truth = np.zeros(literals.sizes[scopes[0]], bool)
                truth[tuple(rows.T)] = True
                tables.write_supports(writer, literals, scopes, truth)
            else:
                self._write_rows(rows, scopes, sources)

    def _write_rows(self, rows: Indices, scopes: Indices, sources: list[Constraint]) -> None:
        """A part's selectors stand for the values of a variable that replaces its columns."""
        sizes = self.literals.sizes[scopes[0]].tolist()
        parts, rows_of_parts = tables.split_rows(rows, sizes)
        for some in batches(len(scopes), rows_of_parts.size + sum(sizes)):
            equal = list(map(self.literals.equal, scopes[some].T))
            of_parts = [
                equal[part.columns.start]
                if part.rows is None
                else self._selectors(equal[part.columns], part.rows, "parts of rows", sources[some])
                for part in parts
            ]
            selectors = self._selectors(of_parts, rows_of_parts, "rows", sources[some])
            for source, own in zip(sources[some], selectors, strict=True):
                if not self.has_pieces(source):
                    self.selected[source] = SelectedRows(rows, own)

    def _selectors(
        self, equal: list[Literals], rows: Indices, meaning: str, sources: list[Constraint]
    ) -> Literals:
        first = self._writer.variables + 1
        selectors = tables.write_rows(self._writer, equal, rows)
        self._name_variables(first, selectors.shape[1], meaning, sources)
        return selectors[:, : len(rows)]

    def _write_sum(self, constraint: Linear, scope: list[int], source: Constraint) -> None:
        def count_edges(edges: int) -> None:
            self._clock.check()
            if edges > COMBINATIONS.most:
                raise _refusal(_short_label(source), "edges in its diagram")

        first = self._writer.variables + 1
        write_sum(self._writer, self.literals, self._domains, scope, constraint.form, count_edges)
        self._name_variables(first, self._writer.variables + 1 - first, "partial sums", [source])

    def _name_variables(
        self, first: int, each: int, meaning: str, sources: list[Constraint]
    ) -> None:
        if not each:
            return
        lines = (
            f"c {start}..{start + each - 1} {meaning} of {_label_in_json(source)}\n"
            for start, source in zip(count(first, each), sources, strict=False)
        )
        self._writer.flush()
        self._write_in_time("".join(lines).encode())


def _meaning(constraint: Constraint, variables: list[int]) -> Hashable:
    """Equal only for constraints that say the same of their variables."""
    if isinstance(constraint, Intension):
        return constraint.program
    if not isinstance(constraint, Table):
        return id(constraint)
    rows, cells = constraint.rows, constraint.rows.cells
    is_plain = len(variables) == len(constraint.scope)
    repeats = None if is_plain else tuple(variables.index(v.index) for v in constraint.scope)
    content = cells.tobytes() if cells.size <= _MOST_COMPARED_CELLS else id(rows)
    return constraint.allowed, repeats, cells.shape, rows.labels, content


def _short_label(constraint: Constraint) -> str:
    label = constraint.label
    return label if len(label) <= _LONGEST_LABEL else f"{label[:_LONGEST_LABEL]}..."


def _label_in_json(constraint: Constraint) -> str:
    label = _short_label(constraint)
    while len(text := json.dumps(label)) > _LONGEST_LABEL_IN_JSON:
        label = f"{label[: len(label) // 2]}..."
    return text


def _refusal(subject: str, things: str) -> ModelError:
    return ModelError(
        f"{subject} cannot be encoded for a proof: it has more than {COMBINATIONS.most:,} "
        f"{things}. Raise that with --limit combinations=N or tamis.size_limits(combinations=N)"
    )

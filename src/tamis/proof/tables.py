"""Clauses for a list of tuples.

Several constraints may have the same tuples. Scopes, literals and selectors have a line for each.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from tamis._kernel import ClauseWriter
from tamis.model.rows import narrowest_type
from tamis.proof.literals import Indices, Literals, ValueLiterals, batches, clauses_of, new_literals
from tamis.proof.tuples import WILD, Flags

# Columns form a part if the table has this many rows for each combination of their values.
_LEAST_ROWS_PER_PART = 8


def write_forbidden(
    writer: ClauseWriter, literals: ValueLiterals, scopes: Indices, rows: Indices
) -> None:
    """A clause for each row."""
    for some in batches(len(scopes), rows.size + int(literals.sizes[scopes[0]].sum())):
        columns = zip(scopes[some].T, rows.T, strict=True)
        writer.add(clauses_of(*(-literals.equal(v)[:, c] * (c != WILD) for v, c in columns)))


def write_supports(
    writer: ClauseWriter, literals: ValueLiterals, scopes: Indices, truth: Flags
) -> None:
    """On two variables: each value implies one of its supports (Gent, 2002)."""
    for pairs, supports in ((scopes, truth), (scopes[:, ::-1], truth.T)):
        places = _support_places(supports)
        for some in batches(len(pairs), places.size + 4 * sum(truth.shape)) if places.size else ():
            own, other = pairs[some].T
            at_most = literals.at_most(other)
            parts = at_most[:, -1:], -literals.equal(own), literals.equal(other), at_most, -at_most
            clauses = np.concatenate(parts, axis=1).take(places, axis=1)
            writer.add(clauses.reshape(-1, places.shape[1]))


def _support_places(supports: Flags) -> Indices:
    """The clauses, as places among the `parts` above, of which the first is 0.

    The supports at either end of the other domain become one bound.
    """
    values = np.flatnonzero(~supports.all(axis=1))
    rows, size = supports[values], supports.shape[1]
    equal = 1 + len(supports)
    first_conflict = rows.argmin(axis=1, keepdims=True)
    last_conflict = size - 1 - rows[:, ::-1].argmin(axis=1, keepdims=True)
    others = np.arange(size)
    parts = (
        1 + values[:, None],
        (equal + others) * (rows & (first_conflict < others) & (others < last_conflict)),
        (equal + size + first_conflict - 1) * (first_conflict > 0),
        (equal + 2 * size + last_conflict) * (last_conflict < size - 1),
    )
    places: Indices = np.sort(np.concatenate(parts, axis=1))
    return places[:, places.any(axis=0)]


class Part(NamedTuple):
    """Some neighbouring columns of a table."""

    columns: slice
    # The distinct rows that it has on them, or None if it is one column.
    rows: Indices | None


def split_rows(rows: Indices, sizes: Sequence[int]) -> tuple[list[Part], Indices]:
    """A long table's parts, and its rows with a column for each: the number of that part's row.

    Each row then needs clauses for its few parts, in place of its many values.
    """
    choices = np.add(sizes, (rows == WILD).any(axis=0)).tolist()
    starts, most = [0], len(rows) // _LEAST_ROWS_PER_PART
    for column in range(1, len(sizes)):
        if math.prod(choices[starts[-1] : column + 1]) > most:
            starts.append(column)
    parts, cells = [], []
    for columns in starmap(slice, pairwise([*starts, len(sizes)])):
        own = rows[:, columns]
        distinct, numbers = (
            _distinct(own, choices[columns]) if own.shape[1] > 1 else (None, own.T[0])
        )
        parts.append(Part(columns, distinct))
        cells.append(numbers)
    return parts, np.array(cells).T


def _distinct(rows: Indices, choices: list[int]) -> tuple[Indices, Indices]:
    """The distinct rows, and the number of each row among them."""
    codes = np.zeros(len(rows), np.int32)
    for cells, count in zip(rows.T, choices, strict=True):
        codes *= count
        codes += cells
        codes -= cells.min()  # a wildcard comes first
    example = np.full(math.prod(choices), -1)
    example[codes] = np.arange(len(rows))
    numbers = (example >= 0).cumsum() - 1
    return rows[example[example >= 0]], numbers.astype(narrowest_type(WILD, len(example)))[codes]


def write_rows(writer: ClauseWriter, equal: Sequence[Literals], rows: Indices) -> Literals:
    """Returns the new variables: a selector for each row, then one for each column's wildcards."""
    count = len(rows) + int((rows == WILD).any(axis=0).sum())
    selectors = new_literals(writer, len(equal[0]) * count).reshape(len(equal[0]), count)
    write_selected(writer, equal, rows, selectors[:, : len(rows)])
    write_selection(writer, equal, rows, selectors)
    return selectors


def write_selected(
    writer: ClauseWriter, equal: Sequence[Literals], rows: Indices, selectors: Literals
) -> None:
    """Each row's selector implies its values. `equal` has the literals of each column."""
    for values, cells in zip(equal, rows.T, strict=True):
        clauses = clauses_of(-selectors, values.take(cells, axis=1))
        is_wild = cells == WILD
        writer.add(clauses[~np.tile(is_wild, len(values))] if is_wild.any() else clauses)


def write_selection(
    writer: ClauseWriter, equal: Sequence[Literals], rows: Indices, selectors: Literals
) -> None:
    """Each value implies the selector of some row that admits it (Bacchus, 2007)."""
    spares = iter(selectors.T[len(rows) :, :, None])
    for values, cells in zip(equal, rows.T, strict=True):
        order = cells.argsort(kind="stable")
        ends = cells[order].searchsorted(np.arange(WILD, values.shape[1]), "right")
        ordered, some_wild = selectors.take(order, axis=1), np.zeros_like(values[:, :1])
        if ends[0]:
            some_wild = next(spares)
            writer.add(np.concatenate([-some_wild, ordered[:, : ends[0]]], axis=1))
        # The clauses of one length go together.
        counts = np.diff(ends)
        for count in np.flatnonzero(np.bincount(counts)).tolist():
            own = np.flatnonzero(counts == count)
            clauses = np.empty((len(values), len(own), count + 2), np.int32)
            clauses[..., 0], clauses[..., -1] = -values[:, own], some_wild
            clauses[..., 1:-1] = ordered[:, ends[own, None] + np.arange(count)]
            writer.add(clauses.reshape(-1, count + 2))

"""The decomposition of each global constraint."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import singledispatch
from itertools import combinations, pairwise

from tamis.model import globals as kinds
from tamis.model.conditions import Condition
from tamis.model.constraints import AllDifferent
from tamis.model.domain import Domain, Value
from tamis.model.expression import Operand, Operation, Variable, operation
from tamis.model.global_base import Global
from tamis.transformations.decomposition import functions, keyed, occurrences
from tamis.transformations.decomposition.automata import post_chain
from tamis.transformations.decomposition.flattening import Flattener
from tamis.transformations.linear_expression import LinearExpression
from tamis.transformations.propagators import Dedicated, Specialised

Pieces = Iterator[Operand]


@singledispatch
def pieces_of(given: Global, flattener: Flattener) -> Iterable[Operand]:
    """The expressions that a constraint comes to. Each of its operands is a variable or a value."""
    raise NotImplementedError(given.kind)


class _RowsOfVariables(kinds.DifferentRows, Specialised):
    def propagator(self, initial_domains: Sequence[Domain]) -> Dedicated:
        rows = [[cell.index for cell in row if isinstance(cell, Variable)] for row in self.rows]
        return Dedicated("post_different_rows", (rows,), True, "GAC on each pair of rows")


def _total(terms: Iterable[Operand]) -> Operation:
    return Operation("add", tuple(terms) or (0,))


def _dot(weights: Iterable[Operand], terms: Iterable[Operand]) -> Operation:
    return _total(Operation("mul", pair) for pair in zip(weights, terms, strict=True))


def _count(terms: Iterable[Operand], value: Operand) -> Operation:
    return _total(operation("eq", term, value) for term in terms)


def _same(first: Sequence[Operand], second: Sequence[Operand]) -> Operation:
    return operation("and", 1, *(Operation("eq", pair) for pair in zip(first, second, strict=True)))


def _are_values(operands: Iterable[Operand]) -> bool:
    return not any(isinstance(operand, Variable) for operand in operands)


def _values_among(operands: Iterable[Operand]) -> list[Value]:
    return [operand for operand in operands if isinstance(operand, int | str)]


def _within(terms: Iterable[Operand], places: range) -> Pieces:
    for term in terms:
        yield from (operation("ge", term, places.start), operation("lt", term, places.stop))


@pieces_of.register
def _all_different_except(given: kinds.AllDifferentExcept, flattener: Flattener) -> Pieces:
    """Each term has a number of its own in place of an excepted value, so matching gives GAC."""
    domains = list(map(flattener.builder.domain, given.terms))
    if _are_values(given.excepted) and all(
        len(domain) <= flattener.builder.parameters.largest_small_domain for domain in domains
    ):
        numbers = (n for d in set(domains) for n in d.labels or d.bounds if isinstance(n, int))
        terms = enumerate(flattener.builder.own_variables(given.terms), max(numbers, default=0) + 1)
        keys = [
            operation("if", operation("in", term, *given.excepted), own, term)
            for own, term in terms
        ]
        flattener.builder.post(AllDifferent(keys))
        return
    for first, second in combinations(given.terms, 2):
        yield operation(
            "or", operation("ne", first, second), operation("in", first, *given.excepted)
        )


@pieces_of.register
def _different_rows(given: kinds.DifferentRows, flattener: Flattener) -> Pieces:
    has_text = any(flattener.builder.domain(cell).is_text for row in given.rows for cell in row)
    if len(given.rows) > 1 and given.rows[0] and not (given.excepted or has_text):
        flattener.builder.post(
            _RowsOfVariables(
                tuple(tuple(flattener.builder.own_variables(row)) for row in given.rows)
            )
        )
        return
    for first, second in combinations(given.rows, 2):
        differences = (Operation("ne", pair) for pair in zip(first, second, strict=True))
        yield operation("or", 0, *differences, *(_same(first, row) for row in given.excepted))


@pieces_of.register
def _all_equal(given: kinds.AllEqual, flattener: Flattener) -> Pieces:
    if not given.excepted:
        yield from (Operation("eq", pair) for pair in pairwise(given.terms))
        return
    for pair in combinations(given.terms, 2):
        yield operation(
            "or", Operation("eq", pair), *(operation("in", t, *given.excepted) for t in pair)
        )


@pieces_of.register
def _ordered(given: kinds.Ordered, flattener: Flattener) -> Pieces:
    for (term, following), gap in zip(pairwise(given.terms), given.gaps, strict=True):
        yield operation(given.operator, operation("add", term, gap), following)


@pieces_of.register
def _lex(given: kinds.Lex, flattener: Flattener) -> Pieces:
    """From the right: a suffix is in order if a < b + (the rest is in order)."""
    for first, second in pairwise(given.rows[:: 1 if given.operator in ("lt", "le") else -1]):
        in_order = LinearExpression({}, int(given.operator in ("le", "ge")))
        for a, b in zip(first[::-1], second[::-1], strict=True):
            in_order = functions.at_most_zero(
                flattener.builder,
                LinearExpression.of(a).minus(LinearExpression.of(b)).minus(in_order).plus(1),
            )
        yield operation("eq", in_order.expression(), 1)


@pieces_of.register
def _precedence(given: kinds.Precedence, flattener: Flattener) -> Pieces:
    """A term's rank among the values is at most one more than the highest before it."""
    ranks = range(1, len(given.values) + 1)
    highest: Operand = 0
    for term in given.terms:
        # As a maximum, so that it is listed whole and not added up.
        tests = (operation("eq", term, value) for value in given.values)
        rank = flattener.atom(operation("max", 0, *_dot(ranks, tests).operands))
        yield operation("le", rank, operation("add", highest, 1))
        highest = flattener.atom(operation("max", highest, rank))
    yield operation("ge", highest, len(ranks) * given.covered)


@pieces_of.register
def _cardinality(given: kinds.Cardinality, flattener: Flattener) -> Pieces:
    if given.closed:
        yield from (operation("in", term, *given.values) for term in given.terms)
    builder, terms = flattener.builder, given.terms
    keys = list(dict.fromkeys(_values_among(given.values)))
    if _are_values(given.values) and occurrences.can_be_keyed(builder, terms, len(keys)):
        loads = occurrences.loads_of(builder, terms, [1] * len(terms), keys, given.closed)
        count_of: dict[Operand, Variable] = dict(zip(keys, loads, strict=True))
        yield from (c.on(count_of[v]) for c, v in zip(given.occurs, given.values, strict=True))
        return
    counts = [flattener.sum(_count(given.terms, value)) for value in given.values]
    yield from (c.on(count.expression()) for c, count in zip(given.occurs, counts, strict=True))
    if _are_values(given.values) and len(values := set(given.values)) == len(counts) > 1:
        domains = set(map(flattener.builder.domain, given.terms))
        is_whole = given.closed or all(len(d) <= len(values) and values >= set(d) for d in domains)
        yield operation(
            "eq" if is_whole else "le",
            LinearExpression.total(counts).expression(),
            len(given.terms),
        )


@pieces_of.register
def _channel(given: kinds.Channel, flattener: Flattener) -> Pieces:
    (start, other_start), length = given.starts, len(given.first)
    if length == len(given.second) > 0:
        places = range(start, start + length), range(other_start, other_start + length)
        terms = flattener.builder.own_variables([*given.first, *given.second])
        yield from _within(terms[:length], places[1])
        yield from _within(terms[length:], places[0])
        flattener.builder.post(keyed.Inverse(terms, places))
    else:
        for position, pointer in enumerate(given.first, start):
            picked = operation("element", operation("sub", pointer, other_start), *given.second)
            yield operation("eq", picked, position)
    flattener.all_different(given.first)


@pieces_of.register
def _one_hot(given: kinds.OneHot, flattener: Flattener) -> Pieces:
    positions = range(given.start, given.start + len(given.flags))
    yield operation("in", given.position, *positions)
    for position, flag in zip(positions, given.flags, strict=True):
        yield operation("iff", operation("eq", flag, 1), operation("eq", given.position, position))


@pieces_of.register
def _no_overlap(given: kinds.NoOverlap, flattener: Flattener) -> Pieces:
    for pair in combinations(range(len(given.origins)), 2):
        (origin, lengths), (other, other_lengths) = (
            (given.origins[box], given.lengths[box]) for box in pair
        )
        ways = [
            operation("le", operation("add", *before), after)
            for a, m, b, n in zip(origin, lengths, other, other_lengths, strict=True)
            for before, after in (((a, m), b), ((b, n), a))
        ]
        if given.ignores_empty:
            ways += [
                operation("eq", n, 0)
                for n in (*lengths, *other_lengths)
                if 0 in flattener.builder.domain(n)
            ]
        absences = (operation("not", given.present[box]) for box in pair if given.present)
        yield operation("or", 0, *ways, *absences)


@pieces_of.register
def _cumulative(given: kinds.Cumulative, flattener: Flattener) -> Pieces:
    """The load is checked where it can change (Schutt, Feydy, Stuckey and Wallace, 2009)."""
    lengths = map(flattener.atom, kinds.lengths_if_present(given.lengths, given.present))
    tasks = list(zip(given.origins, lengths, given.heights, strict=True))
    times: list[Operand] = list(given.origins)
    lows = [flattener.builder.domain(height).bounds[0] for height in given.heights]
    is_capacity = given.condition.operator in ("le", "lt") and min(lows, default=0) >= 0
    if not is_capacity:
        times += [operation("add", origin, length) for origin, length, _ in tasks]
    room = (
        flattener.builder.domain(given.condition.operands[0]).bounds[1] if is_capacity else math.inf
    )
    for number, time in enumerate(times):
        running, heights = [], []
        for other, (origin, length, height) in enumerate(tasks):
            runs = operation(
                "and",
                operation("le", origin, time),
                operation("lt", time, operation("add", origin, length)),
            )
            if is_capacity and other != number and lows[number] + lows[other] > room:
                yield operation("or", operation("le", tasks[number][1], 0), operation("not", runs))
            elif not is_capacity or other == number or flattener.builder.domain(height).bounds[1]:
                running.append(flattener.truth(runs).expression())
                heights.append(height)
        is_idle = (
            operation("le", tasks[number][1], 0)
            if is_capacity
            else operation("eq", _total(running), 0)
        )
        meets = given.condition.on(_dot(heights, running))
        yield (
            meets
            if flattener.truth(is_idle) == LinearExpression({})
            else operation("or", is_idle, meets)
        )


def _loads(
    given: kinds.BinPacking, numbers: Sequence[Value], flattener: Flattener
) -> Sequence[Operand]:
    """The load of each bin. No item can go elsewhere."""
    items = [
        (chosen, s)
        for chosen, s in zip(given.bins, given.sizes, strict=True)
        if not (isinstance(s, int) and s == 0)
    ]
    terms, sizes = [chosen for chosen, _ in items], [s for _, s in items if isinstance(s, int)]
    is_plain = len(sizes) == len(items) and min(sizes, default=0) > 0
    if is_plain and occurrences.can_be_keyed(flattener.builder, terms, len(numbers)):
        return occurrences.loads_of(flattener.builder, terms, sizes, numbers, True)
    sums = (
        _dot(given.sizes, (operation("eq", chosen, n) for chosen in given.bins)) for n in numbers
    )
    loads = [flattener.sum(total).expression() for total in sums]
    if not isinstance(given.loads, Condition):
        flattener.require(operation("eq", _total(loads), _total(given.sizes)))
    return loads


@pieces_of.register
def _bin_packing(given: kinds.BinPacking, flattener: Flattener) -> Pieces:
    if not isinstance(given.loads, Condition):
        yield from _within(given.bins, range(len(given.loads)))
        loads = _loads(given, range(len(given.loads)), flattener)
        yield from (condition.on(one) for condition, one in zip(given.loads, loads, strict=True))
    elif len(numbers := flattener.builder.union(given.bins)) > 2 * len(given.bins):
        tests = ((operation("eq", other, chosen) for other in given.bins) for chosen in given.bins)
        sums = (flattener.sum(_dot(given.sizes, same)) for same in tests)
        yield from (given.loads.on(load.expression()) for load in sums)
    else:
        allows_empty = _are_values(given.loads.operands) and given.loads.is_met_by(0)
        for number, load in zip(numbers, _loads(given, list(numbers), flattener), strict=True):
            meets = given.loads.on(load)
            yield meets if allows_empty else operation("imp", _count(given.bins, number), meets)


@pieces_of.register
def _knapsack(given: kinds.Knapsack, flattener: Flattener) -> Pieces:
    yield given.weight.on(_dot(given.weights, given.amounts))
    yield given.profit.on(_dot(given.profits, given.amounts))


@pieces_of.register
def _circuit(given: kinds.Circuit, flattener: Flattener) -> Pieces:
    nodes = range(given.start, given.start + len(given.successors))
    is_whole = isinstance(given.size, int) and given.size == len(nodes) > 1
    fewest = len(nodes) if is_whole else 0 if given.may_be_empty else 2
    if given.size is not None and not is_whole:
        moves = (operation("ne", *pair) for pair in zip(given.successors, nodes, strict=True))
        yield operation("eq", _total(moves), given.size)
    successors = flattener.builder.own_variables(given.successors)
    yield from _within(successors, nodes)
    if len(nodes) < 2:
        yield int(fewest == 0)
        return
    flattener.all_different(given.successors)
    flattener.builder.post(keyed.Subcircuit(successors, nodes, fewest))


@pieces_of.register
def _regular(given: kinds.Regular, flattener: Flattener) -> Iterable[Operand]:
    post_chain(flattener.builder, given.terms, given.automaton)
    return ()

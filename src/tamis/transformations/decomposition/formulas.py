"""Each global constraint as a conjunction of expressions, for reification.

Unlike a decomposition, a formula requires nothing: its auxiliary variables are defined whether or
not the constraint holds. A formula's parameters name the fields that it knows. A constraint that
sets any other field has no formula, and is reified by its check.
"""

from __future__ import annotations

import dataclasses
import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any

from tamis.model import globals as kinds
from tamis.model.conditions import Condition
from tamis.model.constraints import AllDifferent, Constraint
from tamis.model.domain import Value
from tamis.model.expression import Operand, Operation, Variable, operation
from tamis.model.global_base import Global
from tamis.model.globals import Automaton, Terms
from tamis.transformations.decomposition import functions
from tamis.transformations.decomposition.automata import post_complete_chain
from tamis.transformations.decomposition.flattening import Flattener
from tamis.transformations.linear_expression import LinearExpression

Conjuncts = Iterator[Operand]


def formula_of(
    constraint: Constraint, flattener: Flattener, guards: list[LinearExpression]
) -> Iterable[Operand] | None:
    """The conjuncts, if there is a formula. `guards` gets the truths that define the operands."""
    if isinstance(constraint, AllDifferent):
        terms = tuple(flattener.atom(term.expression(), guards) for term in constraint.terms)
        return _all_different(flattener, terms, ())
    formula = _FORMULAS.get(type(constraint))
    if formula is None or not isinstance(constraint, Global):
        return None
    _, *known = inspect.signature(formula).parameters
    for field in dataclasses.fields(constraint):  # type: ignore[arg-type]
        if field.name not in known and getattr(constraint, field.name) is not field.default:
            return None
    fields = constraint.mapped(lambda operand: flattener.atom(operand, guards))
    return formula(flattener, *(fields[name] for name in known))


def _any(conditions: Iterable[Operand]) -> Operation:
    return operation("or", 0, *conditions)


def _weighted(weights: Iterable[Operand], terms: Iterable[Operand]) -> Operation:
    return operation(
        "add", 0, *(operation("mul", *pair) for pair in zip(weights, terms, strict=True))
    )


def _occurrences(terms: Terms, value: Operand) -> Operation:
    return operation("add", 0, *(operation("eq", term, value) for term in terms))


def _few_values(flattener: Flattener, terms: Terms) -> list[Value] | None:
    """The terms' values, if a count for each is cheaper than a comparison for each pair."""
    domains = dict.fromkeys(map(flattener.builder.domain, terms))
    most = min(len(terms) ** 2 // 4, flattener.builder.parameters.largest_small_domain)
    if any(len(domain) > most for domain in domains):
        return None
    values = list(dict.fromkeys(value for domain in domains for value in domain))
    return values if len(values) <= most else None


def _all_different(flattener: Flattener, terms: Terms, excepted: Terms) -> Conjuncts:
    if (values := _few_values(flattener, terms)) is not None:
        for value in values:
            yield operation(
                "or",
                operation("in", value, *excepted),
                operation("le", _occurrences(terms, value), 1),
            )
        return
    for first, second in combinations(terms, 2):
        differ = operation("ne", first, second)
        yield operation("or", differ, operation("in", first, *excepted)) if excepted else differ


def _different_rows(
    flattener: Flattener, rows: Sequence[Terms], excepted: Sequence[Terms]
) -> Conjuncts:
    def differ(first: Terms, second: Terms) -> Operation:
        return _any(operation("ne", *pair) for pair in zip(first, second, strict=True))

    for row, other in combinations(rows, 2):
        yield _any([differ(row, other), *(operation("not", differ(row, one)) for one in excepted)])


def _all_equal(flattener: Flattener, terms: Terms, excepted: Terms) -> Conjuncts:
    if not excepted:
        yield from (operation("eq", *pair) for pair in pairwise(terms))
    elif (values := _few_values(flattener, terms)) is not None:
        counted = (operation("not", operation("in", value, *excepted)) for value in values)
        taken = (operation("ge", _occurrences(terms, value), 1) for value in values)
        yield operation("le", _weighted(counted, taken), 1)
    else:
        for pair in combinations(terms, 2):
            yield _any(
                [operation("eq", *pair), *(operation("in", term, *excepted) for term in pair)]
            )


def _ordered(flattener: Flattener, terms: Terms, operator: str, gaps: Terms) -> Conjuncts:
    for at, gap in enumerate(gaps):
        yield operation(operator, operation("add", terms[at], gap), terms[at + 1])


def _lex(flattener: Flattener, rows: Sequence[Terms], operator: str) -> Conjuncts:
    for lower, higher in pairwise(rows if operator in ("lt", "le") else rows[::-1]):
        rest_is_in_order: Operand = int(operator in ("le", "ge"))
        for a, b in reversed(list(zip(lower, higher, strict=True))):
            rest_is_in_order = flattener.atom(
                operation("lt", a, operation("add", b, rest_is_in_order))
            )
        yield rest_is_in_order


def _precedence(
    flattener: Flattener, terms: Terms, values: Sequence[Value], covered: bool
) -> Conjuncts:
    seen: list[Operand] = [0] * len(values)
    for term in terms:
        tests = [operation("eq", term, value) for value in values]
        yield from (operation("imp", *pair) for pair in zip(tests[1:], seen, strict=False))
        seen = [flattener.atom(operation("or", *pair)) for pair in zip(tests, seen, strict=True)]
    yield from seen if covered else ()


def _cardinality(
    flattener: Flattener, terms: Terms, values: Terms, occurs: Sequence[Condition], closed: bool
) -> Conjuncts:
    for value, condition in zip(values, occurs, strict=True):
        yield condition.on(flattener.atom(_occurrences(terms, value)))
    yield from (operation("in", term, *values) for term in terms if closed)


def _channel(
    flattener: Flattener, first: Terms, second: Terms, starts: tuple[int, int]
) -> Conjuncts:
    for position, pointer in enumerate(first, starts[0]):
        yield operation(
            "eq", operation("element", operation("sub", pointer, starts[1]), *second), position
        )
    if len(first) == len(second):  # implied, and it propagates better
        yield from _all_different(flattener, first, ())


def _one_hot(flattener: Flattener, flags: Terms, position: Operand, start: int) -> Conjuncts:
    yield operation("eq", _occurrences(flags, 1), 1)
    yield operation("eq", operation("element", operation("sub", position, start), *flags, 0), 1)


def _no_overlap(
    flattener: Flattener,
    origins: Sequence[Terms],
    lengths: Sequence[Terms],
    ignores_empty: bool,
    present: Terms,
) -> Conjuncts:
    for pair in combinations(range(len(origins)), 2):
        apart = (
            operation(
                "le", operation("add", origins[one][axis], lengths[one][axis]), origins[other][axis]
            )
            for one, other in (pair, pair[::-1])
            for axis in range(len(origins[one]))
        )
        empty = (operation("eq", side, 0) for box in pair for side in lengths[box] if ignores_empty)
        yield _any([*apart, *empty, *(operation("not", present[box]) for box in pair if present)])


def _cumulative(
    flattener: Flattener,
    origins: Terms,
    lengths: Terms,
    heights: Terms,
    condition: Condition,
    present: Terms,
) -> Conjuncts:
    lengths = kinds.lengths_if_present(lengths, present)
    ends = [operation("add", *pair) for pair in zip(origins, lengths, strict=True)]
    # A capacity can first be passed only where a task starts, unless a height is negative.
    peaks_at_starts = condition.operator in ("le", "lt") and all(
        flattener.builder.domain(height).bounds[0] >= 0 for height in heights
    )
    for time in origins if peaks_at_starts else (*origins, *ends):
        running = [
            flattener.atom(
                operation("and", operation("le", origin, time), operation("lt", time, end))
            )
            for origin, end in zip(origins, ends, strict=True)
        ]
        yield operation("imp", _any(running), condition.on(_weighted(heights, running)))


def _bin_packing(
    flattener: Flattener, bins: Terms, sizes: Terms, loads: Condition | tuple[Condition, ...]
) -> Conjuncts:
    def load(number: Operand) -> Operand:
        return flattener.atom(
            _weighted(sizes, (operation("eq", chosen, number) for chosen in bins))
        )

    if not isinstance(loads, Condition):
        yield from (Condition("between", (0, len(loads) - 1)).on(chosen) for chosen in bins)
        yield from (condition.on(load(number)) for number, condition in enumerate(loads))
    elif len(numbers := flattener.builder.union(bins)) < len(bins):
        yield from (operation("imp", _occurrences(bins, n), loads.on(load(n))) for n in numbers)
    else:
        yield from (loads.on(load(chosen)) for chosen in bins)


def _knapsack(
    flattener: Flattener,
    amounts: Terms,
    weights: Terms,
    weight: Condition,
    profits: Terms,
    profit: Condition,
) -> Conjuncts:
    yield from (c.on(_weighted(w, amounts)) for c, w in ((weight, weights), (profit, profits)))


def _circuit(
    flattener: Flattener, successors: Terms, size: Operand | None, start: int, may_be_empty: bool
) -> Conjuncts:
    """A permutation, in which the walk from the first node that moves meets all that move."""
    last = start + len(successors) - 1
    yield from (Condition("between", (start, last)).on(node) for node in successors)
    yield from _all_different(flattener, successors, ())
    moves = [operation("ne", successor, node) for node, successor in enumerate(successors, start)]
    length = flattener.atom(operation("add", 0, *moves))
    if not may_be_empty:
        yield operation("ge", length, 2)
    if size is not None:
        yield operation("eq", length, size)
    # Kept among the nodes, so that the walk is defined for any successors.
    steps = [_clamped(flattener, successor, start, last) for successor in successors]
    movers = (operation("if", test, node, last) for node, test in enumerate(moves, start))
    first = node = flattener.atom(operation("min", last, *movers))
    for step in range(1, len(successors)):
        node = functions.element(flattener.builder, LinearExpression.of(node).plus(-start), steps)
        yield operation("or", operation("ne", node, first), operation("le", length, step))


def _clamped(flattener: Flattener, term: Operand, low: int, high: int) -> Variable | Value:
    least, greatest = flattener.builder.domain(term).bounds
    is_within = low <= least and greatest <= high
    return flattener.atom(
        term if is_within else operation("min", high, operation("max", low, term))
    )


def _regular(flattener: Flattener, terms: Terms, automaton: Automaton) -> Conjuncts:
    builder = flattener.builder
    letters = dict.fromkeys(value for _, value, _ in automaton.transitions)
    numbers = [letter for letter in letters if isinstance(letter, int)]
    stranger = min(set(range(len(numbers) + 1)).difference(numbers))

    def narrowed(term: Operand) -> Operand:
        """One number stands for all those that no transition reads, if they are many."""
        domain = builder.domain(term)
        if domain.is_text or len(domain) <= 2 * len(letters) + 2:
            return term
        is_read = flattener.truth(operation("in", term, *numbers)).expression()
        letter = builder.auxiliary(builder.union([*numbers, stranger]))
        builder.post(
            operation("eq", letter, flattener.atom(operation("if", is_read, term, stranger)))
        )
        return letter

    state, accepting = post_complete_chain(builder, list(map(narrowed, terms)), automaton)
    yield operation("in", state, *accepting)


_FORMULAS: dict[type[Any], Callable[..., Conjuncts]] = {
    kinds.AllDifferentExcept: _all_different,
    kinds.DifferentRows: _different_rows,
    kinds.AllEqual: _all_equal,
    kinds.Ordered: _ordered,
    kinds.Lex: _lex,
    kinds.Precedence: _precedence,
    kinds.Cardinality: _cardinality,
    kinds.Channel: _channel,
    kinds.OneHot: _one_hot,
    kinds.NoOverlap: _no_overlap,
    kinds.Cumulative: _cumulative,
    kinds.BinPacking: _bin_packing,
    kinds.Knapsack: _knapsack,
    kinds.Circuit: _circuit,
    kinds.Regular: _regular,
    kinds.Mdd: _regular,
}

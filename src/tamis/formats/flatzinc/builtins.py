"""What each FlatZinc predicate means.

A signature has a letter for each argument: `v` a variable or an integer, `i` an integer, `s` a set,
and the capital for an array of those. Truth values are 0 and 1.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from tamis.errors import ModelError
from tamis.formats.flatzinc.parser import Call, Slot
from tamis.formats.tokens import NotUnderstoodError
from tamis.model import globals as kinds
from tamis.model.conditions import Condition
from tamis.model.constraints import AllDifferent, Constraint
from tamis.model.domain import Domain
from tamis.model.expression import Operand, Operation, operation

Terms = Sequence[Operand]

# A larger set is tested by its intervals.
_MOST_MEMBERS = 8


class Disjunction(NamedTuple):
    """Some positive term is 1 or some negative one is 0; or, if `is_negated`, none."""

    positive: Terms
    negative: Terms
    is_negated: bool = False


class Relation(NamedTuple):
    """The terms equal a row. The rows' cells come one after the other."""

    terms: Terms
    cells: list[int]


Meaning = Operation | Disjunction | Relation | Constraint | list[Operation | Constraint]


class Builtin(NamedTuple):
    signature: str
    meaning: Callable[..., Meaning]
    # The argument that the others determine, if there is one.
    result: int | None = None
    is_global: bool = False


def _comparison(operator: str) -> Builtin:
    return Builtin("vv", lambda a, b: operation(operator, a, b))


def _function(operator: str) -> Builtin:
    return Builtin("vvv", lambda a, b, c: operation("eq", operation(operator, a, b), c), 2)


def _linear(operator: str) -> Builtin:
    def meaning(weights: list[int], terms: Terms, bound: Operand) -> Operation:
        if len(weights) != len(terms):
            raise ModelError(f"a sum of {len(terms)} terms got {len(weights)} weights")
        parts = [
            t if w == 1 else operation("mul", w, t) for w, t in zip(weights, terms, strict=True)
        ]
        return operation(operator, operation("add", *parts or [0]), bound)

    return Builtin("IVv", meaning)


def _extremum(operator: str) -> Builtin:
    return Builtin("vV", lambda m, terms: operation("eq", operation(operator, *terms), m), 0)


def _power(base: Operand, exponent: Operand, result: Operand) -> Operation:
    power = operation("pow", base, exponent)
    if isinstance(exponent, int) and exponent >= 0:
        return operation("eq", power, result)
    reciprocal = operation("div", 1, operation("pow", base, operation("abs", exponent)))
    return operation("eq", operation("if", operation("ge", exponent, 0), power, reciprocal), result)


def _membership(term: Operand, values: Domain) -> Operation:
    if len(values) <= _MOST_MEMBERS:
        return operation("in", term, *values)
    return operation("or", *(Condition("between", ends).on(term) for ends in values.intervals))


def _element(index: Operand, first: int, terms: Terms, result: Operand) -> Operation:
    if isinstance(index, int) and 0 <= index - first < len(terms):
        return operation("eq", terms[index - first], result)
    if isinstance(index, int) or not terms:
        return operation("or", 0)
    return operation("eq", operation("element", operation("sub", index, first), *terms), result)


def _regular(
    terms: Terms, states: int, symbols: int, moves: list[Any], start: int, finals: Domain
) -> kinds.Regular:
    """A move is the next state, 0 for none, or a set of next states."""
    if len(moves) != states * symbols:
        raise ModelError(f"{states} states and {symbols} symbols do not make {len(moves)} moves")
    transitions = tuple(
        (at // symbols + 1, at % symbols + 1, target)
        for at, move in enumerate(moves)
        for target in (move.between(1, states) if isinstance(move, Domain) else [move])
        if target
    )
    automaton = kinds.Automaton(transitions, start, tuple(finals.between(1, states)))
    return kinds.Regular(tuple(terms), automaton)


def _mdd(terms: Terms, tails: list[int], values: list[int], heads: list[int]) -> kinds.Regular:
    """The root is node 1, and the terminal is node 0."""
    if not len(tails) == len(values) == len(heads):
        raise ModelError("the arrays of an mdd's arcs differ in length")
    arcs = tuple(zip(tails, values, heads, strict=True))
    return kinds.Regular(tuple(terms), kinds.Automaton(arcs, 1, (0,)))


def _circuit(first: int, successors: Terms) -> Meaning:
    return kinds.Circuit(tuple(successors), len(successors), first) if successors else []


def _subcircuit(first: int, successors: Terms) -> Meaning:
    return kinds.Circuit(tuple(successors), None, first, may_be_empty=True)


def _count(terms: Terms, value: Operand, count: Operand) -> Operation:
    return operation(
        "eq", operation("add", 0, *(operation("eq", term, value) for term in terms)), count
    )


def _n_values(number: Operand, terms: Terms) -> Operation:
    return operation("eq", operation("nvalues", *terms) if terms else 0, number)


def _cardinality(closed: bool, operator: str, signature: str) -> Builtin:
    def meaning(terms: Terms, values: list[int], *bounds: Terms) -> Meaning:
        if len(set(map(len, bounds))) > 1:
            raise ModelError("a cardinality's lower and upper bounds differ in length")
        occurs = tuple(Condition(operator, ends) for ends in zip(*bounds, strict=True))
        return kinds.Cardinality(tuple(terms), tuple(values), occurs, closed)

    return _global(signature, meaning)


def _bin_packing(capacity: int, bins: Terms, sizes: list[int]) -> Meaning:
    return kinds.BinPacking(tuple(bins), tuple(sizes), Condition("le", (capacity,)))


def _bin_loads(operator: str) -> Builtin:
    def meaning(loads: Terms, first: int, bins: Terms, sizes: list[int]) -> Meaning:
        conditions = tuple(Condition(operator, (load,)) for load in loads)
        if first == 1:
            # Cheaper than to shift each item's bin: a bin 0, which stays empty.
            empty = kinds.BinPacking(
                tuple(bins), tuple(sizes), (Condition("eq", (0,)), *conditions)
            )
            return [empty, *(operation("ge", chosen, 1) for chosen in bins)]
        shifted = (operation("sub", chosen, first) if first else chosen for chosen in bins)
        return kinds.BinPacking(tuple(shifted), tuple(sizes), conditions)

    return _global("ViVI", meaning)


def _inverse(first: Terms, start: int, second: Terms, other_start: int) -> Meaning:
    if len(first) != len(second):
        return operation("or", 0)
    return kinds.Channel(tuple(first), tuple(second), (start, other_start))


def _cumulative(
    starts: Terms,
    lengths: Terms,
    heights: Terms,
    capacity: Operand,
    present: Sequence[Operand] = (),
) -> Meaning:
    limit = Condition("le", (capacity,))
    tasks = kinds.Cumulative(tuple(starts), tuple(lengths), tuple(heights), limit, tuple(present))
    return [tasks, operation("ge", capacity, 0)] if starts else []


def _disjunctive(signature: str, ignores_empty: bool) -> Builtin:
    def meaning(starts: Terms, lengths: Terms, present: Sequence[Operand] = ()) -> Meaning:
        rows = tuple(zip(starts)), tuple(zip(lengths))
        apart = kinds.NoOverlap(*rows, ignores_empty, tuple(present))
        return [apart, *(operation("ge", length, 0) for length in lengths)]

    return _global(signature, meaning)


def _diffn(ignores_empty: bool) -> Builtin:
    def meaning(xs: Terms, ys: Terms, widths: Terms, heights: Terms) -> Meaning:
        if not len(xs) == len(ys) == len(widths) == len(heights):
            raise ModelError("the arrays of diffn differ in length")
        origins, lengths = zip(xs, ys, strict=True), zip(widths, heights, strict=True)
        return kinds.NoOverlap(tuple(origins), tuple(lengths), ignores_empty)

    return _global("VVVV", meaning)


def _global(signature: str, meaning: Callable[..., Meaning]) -> Builtin:
    return Builtin(signature, meaning, is_global=True)


BUILTINS: dict[str, Builtin] = {
    **{f"int_{name}": _comparison(name) for name in ("eq", "ne", "le", "lt", "ge", "gt")},
    **{f"int_{name}": _function(name) for name in ("div", "mod", "min", "max")},
    **{f"int_lin_{name}": _linear(name) for name in ("eq", "ne", "le", "lt", "ge", "gt")},
    "int_plus": _function("add"),
    "int_minus": _function("sub"),
    "int_times": _function("mul"),
    "int_pow": Builtin("vvv", _power, 2),
    "int_abs": Builtin("vv", lambda a, b: operation("eq", operation("abs", a), b), 1),
    "set_in": Builtin("vs", _membership),
    "array_int_maximum": _extremum("max"),
    "array_int_minimum": _extremum("min"),
    "count_eq": Builtin("Vvv", _count, 2),
    "nvalue": Builtin("vV", _n_values, 0),
    "element": Builtin("vVv", lambda index, terms, result: _element(index, 1, terms, result), 2),
    "element_from": Builtin("viVv", _element, 3),
    "bool_clause": Builtin("VV", Disjunction),
    "bool_or": Builtin("vv", lambda a, b: Disjunction([a, b], [])),
    "bool_and": Builtin("vv", lambda a, b: Disjunction([], [a, b], True)),
    "array_bool_or": Builtin("V", lambda terms: Disjunction(terms, [])),
    "array_bool_and": Builtin("V", lambda terms: Disjunction([], terms, True)),
    "array_bool_xor": Builtin("V", lambda terms: operation("xor", *terms or [0])),
    "table_int": _global("VI", Relation),
    "all_different_int": _global("V", AllDifferent),
    "alldifferent_except": _global(
        "VI", lambda terms, values: kinds.AllDifferentExcept(tuple(terms), tuple(values))
    ),
    "regular": _global("ViiIis", _regular),
    "regular_nfa": _global("ViiSis", _regular),
    "mdd_arcs": _global("VIII", _mdd),
    "circuit": _global("V", lambda successors: _circuit(1, successors)),
    "circuit_from": _global("iV", _circuit),
    "subcircuit_from": _global("iV", _subcircuit),
    "global_cardinality": _cardinality(False, "eq", "VIV"),
    "global_cardinality_closed": _cardinality(True, "eq", "VIV"),
    "global_cardinality_low_up": _cardinality(False, "between", "VIII"),
    "global_cardinality_low_up_closed": _cardinality(True, "between", "VIII"),
    "bin_packing": _global("iVI", _bin_packing),
    "bin_packing_capa_from": _bin_loads("le"),
    "bin_packing_load_from": _bin_loads("eq"),
    "inverse_from": _global("ViVi", _inverse),
    "cumulative": _global("VVVv", _cumulative),
    "cumulative_present": _global("VVVvV", _cumulative),
    "disjunctive": _disjunctive("VV", ignores_empty=True),
    "disjunctive_strict": _disjunctive("VV", ignores_empty=False),
    "disjunctive_present": _disjunctive("VVV", ignores_empty=True),
    "disjunctive_strict_present": _disjunctive("VVV", ignores_empty=False),
    "diffn": _diffn(ignores_empty=False),
    "diffn_nonstrict": _diffn(ignores_empty=True),
}

_SYNONYMS = {
    **{f"bool_{n}": f"int_{n}" for n in ("eq", "ne", "le", "lt", "ge", "gt")},
    **{f"bool_lin_{n}": f"int_lin_{n}" for n in ("eq", "ne", "le", "lt", "ge", "gt")},
    **{f"array_{kind}_element": "element" for kind in ("int", "bool", "var_int", "var_bool")},
    "bool2int": "int_eq",
    "bool_not": "int_ne",
    "bool_xor": "int_ne",
    "int_pow_fixed": "int_pow",
    "table_bool": "table_int",
    # Files compiled for Choco.
    "choco_fzn_table": "table_int",
    "tableChoco": "table_int",
    "circuitChoco": "circuit",
    "choco_array_var_int_element_nonshifted": "element_from",
    "choco_array_var_bool_element_nonshifted": "element_from",
}
# These take their truth value as a last argument, with no suffix to say so.
_REIFIED_BY_NAME = ("bool_and", "bool_or", "bool_xor", "array_bool_and", "array_bool_or")
_TYPES: dict[str, tuple[set[type], str]] = {
    "v": ({Slot, int}, "a variable or an integer"),
    "i": ({int}, "an integer"),
    "s": ({Domain}, "a set of integers"),
}


def standardised(call: Call) -> Call:
    """The call of one of `BUILTINS`, with its arguments checked and its truth value set apart."""
    spelling, arguments = call.name.removeprefix("fzn_").removeprefix("tamis_"), call.arguments
    stem = spelling.removesuffix("_reif").removesuffix("_imp")
    name = _SYNONYMS.get(stem, stem)
    if name == "circuit" and len(arguments) == 2:
        name = "circuit_from"
    if name not in BUILTINS or (stem != spelling and BUILTINS[name].is_global):
        raise NotUnderstoodError(f"the constraint {call.name}")
    signature = BUILTINS[name].signature
    is_reified = stem != spelling or (stem in _REIFIED_BY_NAME and len(arguments) > len(signature))
    _check(call, signature + "v" * is_reified)
    if stem == "circuitChoco" and name == "circuit":
        # Its nodes are numbered from the least value that a successor may take.
        lows = (min(t.domain[:1], default=0) if isinstance(t, Slot) else t for t in arguments[0])
        name, arguments = "circuit_from", [min(lows, default=0), *arguments]
    if not is_reified:
        return Call(name, arguments, call.line)
    *arguments, truth = arguments
    if isinstance(truth, int) and truth:
        return Call(name, arguments, call.line)
    return Call(name, arguments, call.line, truth, spelling.endswith("_imp"))


def _check(call: Call, signature: str) -> None:
    if len(call.arguments) != len(signature):
        raise ModelError(f"{call.name} takes {len(signature)} arguments, not {len(call.arguments)}")
    for position, (letter, argument) in enumerate(zip(signature, call.arguments, strict=True), 1):
        types, words = _TYPES[letter.lower()]
        if letter.islower():
            fits = type(argument) in types
        else:
            fits = isinstance(argument, list) and types.issuperset(map(type, argument))
        if not fits:
            wanted = words if letter.islower() else f"an array, each item {words}"
            raise ModelError(f"argument {position} of {call.name} must be {wanted}")

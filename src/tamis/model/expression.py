"""Variables, and the expressions that Python's operators build from them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn

import numpy as np

from tamis.errors import ModelError
from tamis.model.arrays import leaves, members, without_labels
from tamis.model.domain import Domain, GivenValues, Originals
from tamis.model.mistakes import warn, warn_if_absent, warn_of_bool
from tamis.model.operators import CONDITION_KINDS, OPERATORS, Program, Step, fold
from tamis.model.serials import next_serial
from tamis.model.values import Value, as_value

_ASSOCIATIVE = frozenset({"add", "mul", "and", "or"})
_LOGICAL = frozenset({"and", "or", "xor", "imp"})
# An operation with more operands is extended without being copied.
_MOST_COPIED_OPERANDS = 16
# Membership of a longer range is stated by its ends.
_LONGEST_LISTED_RANGE = 1 << 12


class _NotAnIntegerError(ModelError, TypeError):
    """Also a TypeError, which NumPy and pandas expect when they try something as an integer."""


class Operable:
    """What Python's operators apply to: an expression, or a constraint as its truth value."""

    __slots__ = ()
    __hash__ = object.__hash__

    def as_operand(self) -> Expression:
        raise NotImplementedError

    def _with(self, name: str, other: Any, *, swapped: bool = False) -> Any:
        return self.as_operand()._with(name, other, swapped=swapped)

    # Makes NumPy's scalars and arrays, and pandas, defer to the reflected operators below.
    __array_ufunc__ = None
    __pandas_priority__ = 5000

    # fmt: off
    def __add__(self, other: Any) -> Any: return self._with("add", other)
    def __radd__(self, other: Any) -> Any: return self._with("add", other, swapped=True)
    def __sub__(self, other: Any) -> Any: return self._with("sub", other)
    def __rsub__(self, other: Any) -> Any: return self._with("sub", other, swapped=True)
    def __mul__(self, other: Any) -> Any: return self._with("mul", other)
    def __rmul__(self, other: Any) -> Any: return self._with("mul", other, swapped=True)
    def __floordiv__(self, other: Any) -> Any: return self._with("floordiv", other)
    def __rfloordiv__(self, other: Any) -> Any: return self._with("floordiv", other, swapped=True)
    def __mod__(self, other: Any) -> Any: return self._with("floormod", other)
    def __rmod__(self, other: Any) -> Any: return self._with("floormod", other, swapped=True)
    def __pow__(self, other: Any) -> Any: return self._with("pow", other)
    def __rpow__(self, other: Any) -> Any: return self._with("pow", other, swapped=True)
    def __and__(self, other: Any) -> Any: return self._with("and", other)
    def __rand__(self, other: Any) -> Any: return self._with("and", other, swapped=True)
    def __or__(self, other: Any) -> Any: return self._with("or", other)
    def __ror__(self, other: Any) -> Any: return self._with("or", other, swapped=True)
    def __xor__(self, other: Any) -> Any: return self._with("xor", other)
    def __rxor__(self, other: Any) -> Any: return self._with("xor", other, swapped=True)
    def __lt__(self, other: Any) -> Any: return self._with("lt", other)
    def __le__(self, other: Any) -> Any: return self._with("le", other)
    def __gt__(self, other: Any) -> Any: return self._with("gt", other)
    def __ge__(self, other: Any) -> Any: return self._with("ge", other)
    def __eq__(self, other: Any) -> Any: return self._with("eq", other)
    def __ne__(self, other: Any) -> Any: return self._with("ne", other)
    def __neg__(self) -> Operation: return Operation("neg", (self.as_operand(),))
    def __pos__(self) -> Expression: return self.as_operand()
    def __abs__(self) -> Operation: return Operation("abs", (self.as_operand(),))
    # fmt: on

    def __invert__(self) -> Any:
        _expect_conditions("not", self)
        return Operation("not", (self.as_operand(),))

    def implies(self, conclusion: Any) -> Any:
        """True unless this is true and `conclusion` is false. Of a list, all must be true."""
        if isinstance(conclusion, list | tuple | Iterator):
            conclusion = Operation("and", (1, *map(as_operand, leaves(conclusion))))
        return self._with("imp", conclusion)

    def is_in(self, values: Iterable[Any]) -> Operation:
        """True if this equals one of `values`."""
        term = self.as_operand()
        is_text = isinstance(term, Variable) and term.declared is not None and term.declared.is_text
        if (
            isinstance(values, range)
            and values.step == 1
            and values[_LONGEST_LISTED_RANGE:]
            and not is_text
        ):
            return Operation("and", (term >= values.start, term < values.stop))
        listed = values.keys() if isinstance(values, dict) else values
        operands = tuple(map(as_operand, members(listed, "is_in takes a list of values")))
        if isinstance(term, Variable):
            term.expect(*operands)
        return Operation("in", (term, *operands))

    def __truediv__(self, other: Any) -> NoReturn:
        raise ModelError("'/' makes fractions: write '//' for integer division")

    __rtruediv__ = __truediv__

    def __bool__(self) -> NoReturn:
        raise no_truth_value(repr(self))

    if not TYPE_CHECKING:  # a type checker should still object

        def __index__(self) -> NoReturn:
            raise _NotAnIntegerError(
                f"{self!r} is not an integer until it is solved. Write tamis.element(items, x) "
                "for items[x], and result[x] for its value. A condition already counts as 0 or 1"
            )


class Expression(Operable):
    """A variable or an operation. Comparing two gives a constraint, not a truth value."""

    __slots__ = ()
    # What an operator gives beside an array. `expression_array`, which builds on this, sets it.
    array_type: ClassVar[type[np.ndarray[Any, Any]]]

    def as_operand(self) -> Expression:
        return self

    def _with(self, name: str, other: Any, *, swapped: bool = False) -> Any:
        if isinstance(other, Expression):
            operand: Operand = other
        elif swapped and type(other) is int and name not in _LOGICAL:
            return Operation(name, (as_value(other), self))
        elif type(other) is not int and _is_array(other := without_labels(other)):
            pairs = np.frompyfunc(lambda item: self._with(name, item, swapped=swapped), 1, 1)
            return pairs(other).view(self.array_type)
        else:
            operand = as_operand(other)
            if name in ("eq", "ne") and type(self) is Variable:
                self.expect(operand)
        if name in _LOGICAL:
            _expect_conditions(name, self, other)
        if swapped:
            return Operation(name, (operand, self))
        # Flattened, so that sum() over many variables makes one wide node and not a deep tree.
        if isinstance(self, Operation) and self.operator == name and name in _ASSOCIATIVE:
            if type(self) is _ExtendedOperation or len(self.operands) >= _MOST_COPIED_OPERANDS:
                return _ExtendedOperation(self, operand)
            return Operation(name, (*self.operands, operand))
        return Operation(name, (self, operand))


Operand = Expression | Value


def no_truth_value(subject: str) -> ModelError:
    shown = subject if len(subject) <= 80 else f"{subject[:76]} ..."
    return ModelError(
        f"{shown} has no truth value until it is solved. "
        "Write (a < b) & (b < c) for a < b < c; &, | and ~ for and, or and not; "
        "a.is_in([...]) for a in [...]; (a == b).implies(...) for if a == b; "
        "tamis.minimum(a, b) for min(a, b); and tamis.if_then_else(a < b, a, b) for np.where.\n"
        "Arithmetic with a Series gives a Series, which cannot be compared: use its .to_numpy(). "
        "For a Series or a plain array of variables, "
        "first write np.asarray(cells).view(tamis.ExpressionArray).\n"
        "To look for a constraint in a list, such as a core, write c in set(core)"
    )


def as_operand(item: object) -> Operand:
    return item.as_operand() if isinstance(item, Operable) else as_value(item)


def _is_array(item: object) -> bool:
    return isinstance(item, np.ndarray) and item.ndim > 0


def _expect_conditions(name: str, *items: object) -> None:
    symbol = _SYMBOLS.get(name, "~" if name == "not" else "implies")
    for item in reversed(items):
        if isinstance(item, bool):
            warn_of_bool(item)
        elif isinstance(item, int | np.integer) and name != "imp":
            raise ModelError(
                f"{symbol!r} joins conditions, and {item} is a number. It binds tighter "
                f"than a comparison: write (a == 1) {symbol} (b == 2), with the parentheses"
            )
        elif isinstance(item, Expression) and not _is_truth_value(item):
            warn(
                f"{symbol!r} is logic and does not work on bits: it takes {item} as true unless "
                f"it is 0. Write ({item} != 0) if that is meant, and comparisons in parentheses"
            )


def _is_truth_value(term: Operand) -> bool:
    """Whether its form shows that a term is 0 or 1."""
    pending = [term]
    while pending:
        node = pending.pop()
        if isinstance(node, Variable):
            if node.declared is not None and not node.declared.is_boolean:
                return False
        elif not isinstance(node, Operation):
            if node not in (0, 1):
                return False
        elif OPERATORS[node.operator].kind not in CONDITION_KINDS:
            match node.operator, node.operands:
                case ("mul" | "min" | "max", parts) | ("add", [_] as parts):
                    pending += parts
                case ("element" | "if", [_, *rest]) | ("sub", [int(1), *rest]):
                    pending += rest
                case "floormod", [_, int(2)]:
                    pass
                case _:
                    return False
    return True


class Variable(Expression):
    """An unknown with a `name`, made by `Model.variable`. `Model.domain` has its values."""

    __slots__ = ("declared", "index", "label", "name", "originals", "serial")

    def __init__(
        self,
        name: str,
        index: int,
        declared: Domain | None = None,
        originals: Originals | None = None,
    ) -> None:
        self.name = name
        self.label = name  # what people are shown: see `Model.add_alias`
        self.index = index
        # The values that it was declared with. They serve only to catch mistakes.
        self.declared = declared
        self.originals = originals
        self.serial = next_serial()

    def given(self, value: Value) -> Any:
        """A value as the user gave it."""
        return self.originals.get(value, value) if self.originals else value

    def given_values(self, domain: Domain) -> Domain:
        """Some of its values, as the user gave them."""
        return GivenValues(domain, self.originals) if self.originals else domain

    def has_as_value(self, item: object) -> bool:
        """Whether a tuple or the like is one of its values, and so is not a list of them."""
        return self.originals is not None and item in (self.declared or ())

    def expect(self, *operands: Operand) -> None:
        """Warn of constants that it is compared with and can never equal."""
        declared = self.declared
        if declared is None:
            return
        for operand in operands:
            if isinstance(operand, str) or (declared.labels and isinstance(operand, int)):
                warn_if_absent([operand], [declared], self.name)

    def __repr__(self) -> str:
        return self.name


class Operation(Expression):
    """One of `OPERATORS`, applied to operands."""

    __slots__ = ("operands", "operator")

    def __init__(self, operator: str, operands: tuple[Operand, ...]) -> None:
        _, least, most, _ = OPERATORS[operator]
        if len(operands) < least or (most is not None and len(operands) > most):
            wanted = least if least == most else f"at least {least}"
            raise ModelError(f"{operator} takes {wanted} operands, not {len(operands)}")
        self.operator = operator
        self.operands = operands

    def __repr__(self) -> str:
        return describe(*flatten(self))


def operation(operator: str, *operands: Operand) -> Operation:
    return Operation(operator, operands)


class _ExtendedOperation(Operation):
    """An associative operation with one more operand. It keeps `sum()` linear in time."""

    __slots__ = ("_last", "_shorter")

    def __init__(self, shorter: Operation, last: Operand) -> None:
        self.operator = shorter.operator
        self._shorter = shorter
        self._last = last

    @property
    def operands(self) -> tuple[Operand, ...]:  # type: ignore[override]
        added: list[Operand] = []
        node: Operation = self
        while isinstance(node, _ExtendedOperation):
            added.append(node._last)
            node = node._shorter
        return (*node.operands, *reversed(added))

    def __reduce__(self) -> tuple[Any, ...]:
        return Operation, (self.operator, self.operands)


def flatten(expression: Operand) -> tuple[Program, tuple[Variable, ...]]:
    """Return an expression's postfix program, and its variables in order of first mention."""
    positions: dict[Variable, int] = {}
    steps: list[Step] = []
    pending: list[Operand | Step] = [expression]
    while pending:
        node = pending.pop()
        if isinstance(node, Variable):
            steps.append(("var", positions.setdefault(node, len(positions))))
        elif isinstance(node, Operation):
            operands = node.operands
            pending.append((node.operator, len(operands)))
            pending += operands[::-1]
        else:
            steps.append(node if isinstance(node, tuple) else ("const", node))
    return tuple(steps), tuple(positions)


_SYMBOLS = {
    "add": "+", "sub": "-", "mul": "*", "floordiv": "//", "floormod": "%", "pow": "**",
    "lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!=",
    "and": "&", "or": "|", "xor": "^",
}  # fmt: skip


def describe(program: Program, scope: Sequence[Variable]) -> str:
    """Write a program for people to read."""

    def combine(name: str, operands: list[tuple[str, bool]]) -> tuple[str, bool]:
        if name == "holds":
            return operands[0]
        if name in _SYMBOLS and (len(operands) == 2 or name in _ASSOCIATIVE):
            parts = (f"({text})" if is_infix else text for text, is_infix in operands)
            return f" {_SYMBOLS[name]} ".join(parts), True
        return f"{name}({', '.join(text for text, _ in operands)})", False

    names = [(variable.label, False) for variable in scope]
    return fold(program, names, lambda value: (repr(value), False), combine)[0]

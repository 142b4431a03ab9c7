"""Dicts by variable name that also take the variables themselves."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np

from tamis.errors import ModelError
from tamis.model.arrays import is_collection, without_labels
from tamis.model.domain import Domain
from tamis.model.expression import Operable, Variable, flatten
from tamis.model.model import Model
from tamis.model.operators import OPERATORS, apply, fold
from tamis.model.serials import are_distinct
from tamis.model.values import Value, as_value, unboxed
from tamis.spelling import pluralised

Entry = TypeVar("Entry")

_MOST_VALUES_IN_TEXT = 1_000


class Keys:
    """What looks up a model's results beside names: its aliases and its variables."""

    def __init__(self, model: Model) -> None:
        self.aliases = model.aliases
        self._variables = model.variables

    @cached_property
    def _serials(self) -> dict[str, int]:
        return {variable.name: variable.serial for variable in self._variables}

    def is_foreign(self, variable: Variable) -> bool:
        """Whether it only has the name of one of the model's variables."""
        return are_distinct(variable.serial, self._serials.get(variable.name, variable.serial))

    def __getstate__(self) -> dict[str, Any]:
        # Without the variables, whose values may be many, or may not pickle.
        return {"aliases": self.aliases, "_serials": self._serials}


_NAMES_ALONE = Keys(Model())


class ByVariable(dict[str, Entry]):
    """A dict whose keys are names. A variable looks up the entry of its name."""

    __slots__ = ("_known_keys",)

    def with_keys(self, keys: Keys) -> Self:
        """Itself, which now takes a model's aliases, and refuses another model's variables."""
        self._known_keys = keys
        return self

    @property
    def _keys(self) -> Keys:
        return getattr(self, "_known_keys", _NAMES_ALONE)

    def labelled(self) -> list[tuple[str, Entry]]:
        """The items, under the names that people are shown."""
        labels = {name: label for label, name in self._keys.aliases.items()}
        return [(labels.get(name, name), entry) for name, entry in self.items()]

    def _name_of(self, key: object) -> Any:
        if not isinstance(key, Variable):
            return self._keys.aliases.get(key, key) if isinstance(key, str) else key
        if self._keys.is_foreign(key):
            raise ModelError(
                f"{key.name} belongs to another model. For this result's own variable of that "
                f"name, look up {key.name!r}"
            )
        return key.name

    if TYPE_CHECKING:

        def __getitem__(self, key: Any) -> Entry: ...

    def __missing__(self, key: object) -> Any:
        if (name := self._name_of(key)) is key:
            raise KeyError(key)
        return self[name]

    def __contains__(self, key: object) -> bool:
        if isinstance(key, Variable) and self._keys.is_foreign(key):
            return False
        return super().__contains__(self._name_of(key))

    def get(self, key: Any, default: Any = None, /) -> Any:
        try:
            return self[key]
        except KeyError:
            return default

    def copy(self) -> Self:
        return type(self)(self).with_keys(self._keys)

    def _repr_html_(self) -> str:
        from tamis import notebook

        return notebook.display(pluralised(len(self), "variable"), "", html_table(self))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        if is_long(self):
            printer.text(f"<{pluralised(len(self), 'variable')}>")
        else:
            printer.pretty(dict(self))


def is_long(entries: ByVariable[Any]) -> bool:
    """Whether its text is too long to show. A notebook stores that beside the HTML."""
    sizes = (len(entry) if isinstance(entry, list | Domain) else 1 for entry in entries.values())
    return len(entries) > _MOST_VALUES_IN_TEXT or sum(sizes) > _MOST_VALUES_IN_TEXT


def html_table(entries: ByVariable[Any]) -> str:
    """A solution's values, or domains, for Jupyter."""
    from tamis import notebook

    labels = {name: label for label, name in entries._keys.aliases.items()}
    rows = (
        (
            labels.get(name, name),
            notebook.values(entry) if isinstance(entry, list | Domain) else entry,
        )
        for name, entry in entries.items()
    )
    header = "value" if isinstance(entries, Solution) else "values"
    return notebook.table(["variable", header], rows, len(entries))


class Solution(ByVariable[Any]):
    """A value for each name. A variable, an expression or an array of them also looks one up."""

    __slots__ = ()

    def __missing__(self, key: object) -> Any:
        if not isinstance(key, Operable | np.ndarray | tuple):
            return super().__missing__(key)
        return self.value_of(key)

    def value_of(self, item: Any) -> Any:
        """The value of a name, a variable or an expression. Lists and arrays keep their shape."""
        if isinstance(item, Variable | str):
            return self[self._name_of(item)]
        if isinstance(item, Operable):
            program, scope = flatten(item.as_operand())
            values: list[Value | None] = [as_value(self[variable]) for variable in scope]
            return unboxed(fold(program, values, lambda value: value, _applied))
        if isinstance(item, dict):
            return {key: self.value_of(member) for key, member in item.items()}
        if not is_collection(item):
            return item
        if isinstance(cells := without_labels(item), np.ndarray):
            return _array([self.value_of(cell) for cell in cells.flat]).reshape(cells.shape)
        return (tuple if isinstance(item, tuple) else list)(map(self.value_of, item))


def _applied(name: str, operands: list[Value | None]) -> Value | None:
    """No model has checked this expression, so it may well compute with text."""
    computed = operands[:1] if name in ("element", "if") else operands
    only_compares = name in ("min", "max", "nvalues")
    if OPERATORS[name].kind in ("number", "choice", "logic") and not only_compares:
        for operand in computed:
            if isinstance(operand, str):
                raise ModelError(f"arithmetic is on integers, not on {operand!r}")
    return apply(name, operands)


def _array(values: list[Hashable]) -> np.ndarray[Any, Any]:
    """Of integers or truth values if they are all that, and otherwise of the objects themselves."""
    kinds = set(map(type, values))
    if kinds == {bool} or (kinds <= {int} and np.array(values).dtype.kind == "i"):
        return np.array(values)
    return np.fromiter(values, object, len(values))

"""Builds a model's amounts from the columns that add up."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal

from tamis.formats.sheets import words
from tamis.formats.sheets.cells import tidy
from tamis.formats.sheets.conditions import quantity
from tamis.formats.sheets.grid import Column, Grid, Kind
from tamis.formats.sheets.spellings import folded
from tamis.formats.sheets.tables import Selection, selection_of, spelled_out
from tamis.formats.sheets.totals import name_and_unit, read_amounts, same_unit
from tamis.formats.sheets.usage import values_missing
from tamis.model.amounts import Amount, Term, is_price
from tamis.model.domain import Domain, Value
from tamis.model.expression import Variable
from tamis.model.model import Model
from tamis.model.rows import ANY

_MOST_VALUES_PRICED = 100_000

# The variable and the value that a cell names, such as "Tow bar" or "Paint = red".
OptionReader = Callable[[Column, int], tuple[Variable, Value]]


def add_amounts(
    model: Model, grids: Sequence[Grid], option: OptionReader, notes: list[str]
) -> None:
    uses: dict[str, list[tuple[Grid, Column]]] = defaultdict(list)
    names = _names(grids, notes)
    headed = {(grid, column.head): column for grid in grids for column in grid.headed}
    for grid in grids:
        for column in grid.amounts:
            uses[names[column]].append((grid, column))
    for name, found in uses.items():
        terms: list[Term] = []
        base, unit = Decimal(0), ""
        for grid, column in found:
            numbers, units = read_amounts(column, notes)
            for other, text in {name_and_unit(column.name)[1]: None, **units}.items():
                if other and not same_unit(unit := unit or other, other):
                    cause = (
                        f"{name} is in {other} here and in {unit} elsewhere, so it cannot add up"
                    )
                    raise (
                        column.error(text, cause)
                        if text
                        else column.sheet.error(*column.head, cause)
                    )
            if grid.kind is Kind.OPTIONS:
                base += _add_options(terms, grid.columns[0], column, numbers, option)
            else:
                terms.append(_term(model, grid, column, numbers, notes))
            if (shown := headed.get((grid, column.head))) and shown.role == "amount":
                shown.role = f"adds to {name}"
        model.amounts[name] = Amount(name, tuple(terms), base, unit)
    if model.price is None:
        _add_variable_price(model)


def _names(grids: Sequence[Grid], notes: list[str]) -> dict[Column, str]:
    """All the columns of prices add to one total, unless a table has two, as net and gross."""
    names = {c: name_and_unit(c.name)[0] for grid in grids for c in grid.amounts}
    for grid in grids:
        alike = Counter(folded(names[column]) for column in grid.amounts)
        kinds = {is_price(c.name) for c in grid.amounts if alike[folded(names[c])] > 1}
        if kinds:
            names |= {c: c.name for c in names if is_price(c.name) in kinds}
    spelling: dict[str, str] = {}
    names = {c: spelling.setdefault(folded(name), name) for c, name in names.items()}
    prices = [[c for c in grid.amounts if is_price(c.name)] for grid in grids]
    if several := next((columns for columns in prices if len(columns) > 1), None):
        if len({names[c] for columns in prices for c in columns}) > len(several):
            notes.append(
                f"{several[1].head_place}: this table has several prices, so only columns of the "
                "same name add up. To add them to one total, give them one name"
            )
        return names
    times = Counter(names[column] for columns in prices for column in columns)
    if len(times) > 1:
        total = min(times, key=lambda name: (len(name.split()), -times[name]))
        total = total if len(total.split()) == 1 else "Price"
        names |= {column: total for columns in prices for column in columns}
    return names


def _add_options(
    terms: list[Term],
    keys: Column,
    column: Column,
    numbers: dict[str, Decimal],
    option: OptionReader,
) -> Decimal:
    """Returns the base amount, which every product has."""
    base = Decimal(0)
    adds: dict[Variable, dict[tuple[Value, ...], Decimal]] = defaultdict(dict)
    for at, text in enumerate(column.texts):
        if tidy(keys.texts[at]) in words.BASE:
            base += numbers[text]
            continue
        variable, value = option(keys, at)
        if adds[variable].setdefault((value,), numbers[text]) != numbers[text]:
            raise column.error_at(
                at, f"an earlier row gives {variable.name} = {value} another amount"
            )
    terms += [Term((variable,), own) for variable, own in adds.items()]
    return base


def _term(
    model: Model, grid: Grid, column: Column, numbers: dict[str, Decimal], notes: list[str]
) -> Term:
    scope = tuple(model[key.name] for key in grid.columns)
    selections: list[Selection] = []
    for key in grid.columns:
        domain = model.domain(key.name)
        selection = selection_of(key, domain)
        selections.append({text: domain if c is ANY else c for text, c in selection.items()})
        for text, cell in selection.items() if grid.kind is Kind.LIST else ():
            if isinstance(cell, int | str) and cell not in domain:
                notes.append(f"{key.place(text)}: {cell!r} is not a listed value of {key.name}")
    rows = [at for at in range(grid.height) if grid.verdicts is None or grid.verdicts[at]]
    found = spelled_out(grid.columns, selections, rows)
    if found is None:
        cause = "its rows stand for too many combinations: give amounts to fewer variables at once"
        raise column.sheet.error(*column.head, cause)
    first: dict[tuple[Value, ...], int] = {}
    for row, at in zip(found[0], found[1].tolist(), strict=True):
        values = tuple(cell for cell in row if cell is not ANY)
        other = first.setdefault(values, at)
        if other != at and numbers[column.texts[other]] != numbers[column.texts[at]]:
            what = ", ".join(f"{v.name} = {value}" for v, value in zip(scope, values, strict=True))
            cause = (
                f"row {column.numbers[other]} also gives {column.name} for {what}. If one replaces "
                "the other, narrow the wider row with not. If both add, put them in two tables"
            )
            raise column.error_at(at, cause)
    if grid.kind is Kind.LIST and len(scope) == 1 and not grid.is_by_row:
        priced = Domain.of(values[0] for values in first)
        if lost := values_missing(model.domain(scope[0]), priced):
            notes.append(
                f"{column.head_place}: {scope[0].name} = {lost} has no row, and adds nothing. If "
                "that is meant, give it a row with 0. If it is not to be had, forbid it"
            )
    return Term(scope, {values: numbers[column.texts[at]] for values, at in first.items()})


def _add_variable_price(model: Model) -> None:
    """A variable that is named like a price, and whose values are numbers, is the price too."""
    for variable, domain in zip(model.variables, model.domains, strict=True):
        name, unit = name_and_unit(variable.name)
        if is_price(name) and not words.CLASSES.within(name) and len(domain) <= _MOST_VALUES_PRICED:
            adds: dict[tuple[Value, ...], Decimal] = {
                (v,): n[0] for v in domain if (n := quantity(v)) and not n[1]
            }
            if len(adds) == len(domain):
                model.amounts[name] = Amount(name, (Term((variable,), adds),), unit=unit)
                return

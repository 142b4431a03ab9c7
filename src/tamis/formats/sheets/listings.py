"""Tables with a row for each variable or value, and SAP's long form with a row for each cell."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import product

from tamis import limits
from tamis.formats.sheets import words
from tamis.formats.sheets.cells import Exact, read_name, tidy
from tamis.formats.sheets.conditions import read_condition
from tamis.formats.sheets.grid import Column, Grid, Kind
from tamis.formats.sheets.sheet import Sheet
from tamis.model.amounts import is_price

# The first headers of a `domains` table that has a row, and not a column, for each variable.
ROW_HEADERS = frozenset({"variable", "variables", "name", "characteristic"})
_NUMBERED_VALUE = re.compile(r"(?i)(?:value|wert|valeur) ?[0-9]+")


def lists_by_row(header: Sequence[str], sheet: Sheet) -> tuple[int, int | None] | None:
    """Where the names and the values stand, if each row is about a variable."""
    if sheet.is_plain or any(name in words.IF or name in words.THEN for name in header):
        return None
    names = [
        at
        for at, name in enumerate(header)
        if name in words.VARIABLES
        or name in words.OPTIONS
        or (sheet.is_domains and not isinstance(name, Exact) and name.casefold() in ROW_HEADERS)
    ]
    values = [
        at for at, n in enumerate(header) if n in words.VALUES or _NUMBERED_VALUE.fullmatch(n)
    ]
    if len(names) > 1 and not values and header[names[-1]] in words.OPTIONS:
        values = [names.pop()]  # in the header "Feature, Option", Option has the values
    if len(names) != 1 or (
        values and values[0] < names[0] and header[names[0]] not in words.VARIABLES
    ):
        return None
    taken = {*names, *values}
    others = [name for at, name in enumerate(header) if name and at not in taken]
    if not all(map(_describes_a_value, others)) or (not values and not others):
        return None
    if values:
        return names[0], values[0]
    is_grouped = any(name in words.GROUPS for name in others)
    describes = all(name in words.GROUPS or name in words.DESCRIPTIONS for name in others)
    is_sure = header[names[0]] in words.VARIABLES or (is_grouped and sheet.is_domains)
    return (names[0], None) if describes and is_sure else None


def _describes_a_value(name: str) -> bool:
    sets = (words.GROUPS, words.NOTES, words.PERHAPS_NOTES, words.ROW_NUMBERS, words.IDENTIFIERS)
    return (
        any(name in known for known in sets)
        or name in words.PART_NUMBERS
        or words.DESCRIPTIONS.within(name)
        or words.AMOUNTS.within(name)
        or is_price(name)
        or name.startswith("#")
        or name.casefold().endswith("(adds)")
    )


def long_form(grid: Grid) -> list[Grid] | None:
    """The tables of an export whose rows are a table, a line, a characteristic and a value."""
    found = [
        [column for column in grid.columns if column.name in known]
        for known in (words.TABLES, words.ROW_NUMBERS, words.VARIABLES, words.VALUES)
    ]
    tables, lines, names, values = found
    if len(tables) > 1 or not len(lines) == len(names) == len(values) == 1 or grid.sheet.is_domains:
        return None
    table_names = list(map(tidy, tables[0].texts)) if tables else [""] * grid.height
    keys = list(zip(table_names, map(tidy, lines[0].texts), strict=True))
    if len(set(keys)) == len(keys):
        return None
    grid.reading.layout = "long form, a row for each cell of a table"
    for column in grid.columns:
        column.role = "not read"
    for columns, role in zip(found, ("table", "line", "variable's name", "value"), strict=True):
        for column in columns:
            column.role = role
    cells: dict[str, dict[str, dict[str, list[int]]]] = defaultdict(dict)
    name_of = {text: read_name(text) for text in names[0].first_at}
    for at, ((table, line), text) in enumerate(zip(keys, names[0].texts, strict=True)):
        if not line or not name_of[text]:
            raise (names[0] if line else lines[0]).error_at(at, "it is empty")
        cells[table].setdefault(line, {}).setdefault(name_of[text], []).append(at)
    return [_pivoted(grid, table, rows, values[0]) for table, rows in cells.items()]


def _pivoted(
    grid: Grid, table: str, lines: dict[str, dict[str, list[int]]], values: Column
) -> Grid:
    names = list(dict.fromkeys(name for line in lines.values() for name in line))
    tally = limits.Tally(limits.TUPLES)
    rows: list[tuple[int, ...]] = []
    for number, line in lines.items():
        if missing := next((name for name in names if name not in line), None):
            cause = f"line {number} gives {missing} no value: add a row for it, with * for any"
            raise values.error_at(next(iter(line.values()))[0], cause)
        # A characteristic that comes twice in a line has both values.
        for row in product(*(line[name] for name in names)):
            tally.add(1)
            rows.append(row)
    columns = [
        replace(values.taken(taken), name=name, role="variable")
        for name, taken in zip(names, zip(*rows, strict=True), strict=True)
    ]
    kind = Kind.FORBIDDEN if words.forbids(table) else grid.kind
    return Grid(
        grid.sheet, f"{grid.name}, {table}" if table else grid.name, columns, grid.reading, kind
    )


def _names_variables(
    names: Column, values: list[Column], others: list[Column], known: Container[str]
) -> bool:
    """Whether a column named Option or the like names variables, and is not one itself."""
    if any(word.casefold() in known for word in names.words):
        return True
    if not values or names.name.casefold() in known:
        return False
    has_lists = any(read_condition(word) for word in values[0].words)
    return has_lists or len(values) > 1 or bool(others) or len(names.words) < len(names.texts)


def by_row(grid: Grid, known: Container[str]) -> list[Grid] | None:
    """A grid for each variable of a table that has a row for each variable, or for each value."""
    found = lists_by_row([column.name for column in grid.columns], grid.sheet)
    if found is None or (grid.kind is Kind.FORBIDDEN and found[1] is None):
        return None
    names, first = grid.columns[found[0]], found[1]
    values = [
        column
        for column in (grid.columns[first:] if first is not None else ())
        if column is not names and not (column.name and _describes_a_value(column.name))
    ]
    taken = {names, *values}
    others = [column for column in grid.columns if column not in taken]
    if grid.kind is not Kind.DOMAINS and not _names_variables(names, values, others, known):
        return None
    groups = next((column for column in others if column.name in words.GROUPS), None)
    texts = next((column for column in others if words.DESCRIPTIONS.within(column.name)), None)
    amounts = [
        column
        for column in others
        if is_price(column.name)
        or words.AMOUNTS.within(column.name)
        or column.name.casefold().endswith("(adds)")
    ]
    for column in grid.columns:
        column.role = "values" if column in taken else "notes"
    for marked, role in ((names, "variables"), (groups, "groups"), (texts, "descriptions")):
        if marked:
            marked.role = role
    is_domains = grid.kind is Kind.DOMAINS or (grid.kind is Kind.ALLOWED and not amounts)
    kind = Kind.DOMAINS if is_domains else Kind.LIST if grid.kind is Kind.ALLOWED else grid.kind
    grid.reading.layout = "forbidden values" if kind is Kind.FORBIDDEN else "variables, by row"
    rows_of: dict[str, list[int]] = {}
    name = ""
    for at, text in enumerate(names.texts):
        # A row without a name goes on with the variable above it.
        if not (name := read_name(text) or name):
            raise names.error_at(at, "it must name a variable")
        rows_of.setdefault(name, []).append(at)
    grids, group = [], ""
    for name, rows in rows_of.items():
        if groups:
            group = next((word for at in rows if (word := read_name(groups.texts[at]))), group)
        valued = [at for at in rows if any(tidy(column.texts[at]) for column in values)]
        column = replace(
            names,
            name=name,
            head=(names.numbers[rows[0]], names.positions[rows[0]]),
            texts=[column.texts[at] for column in values for at in valued],
            numbers=[column.numbers[at] for column in values for at in valued],
            positions=[column.positions[at] for column in values for at in valued],
            band=group,
            role="variable",
            meaning={},
        )
        if len(values) > 1:
            column = column.taken(sorted(range(len(column.texts)), key=column.numbers.__getitem__))
        own = Grid(grid.sheet, grid.name, [column], grid.reading, kind, is_by_row=True)
        # A row with no value, or with them all, is about the variable.
        is_whole = len(rows) == 1 or len(values) > 1
        about = [at for at in rows if is_whole or at not in valued]
        if texts:
            column.description = next((word for at in about if (word := tidy(texts.texts[at]))), "")
            own.descriptions = None if is_whole else texts.taken(valued)
        priced = [at for at in rows if any(tidy(amount.texts[at]) for amount in amounts)]
        if not valued and priced:
            # A price with no value is that of an option, or the base price.
            own.kind, own.amounts = Kind.OPTIONS, [amount.taken(priced) for amount in amounts]
            own.columns = [replace(names.taken(priced), texts=[names.texts[rows[0]]] * len(priced))]
            grids.append(own)
            if name in words.BASE:
                continue
            own = Grid(grid.sheet, grid.name, [column], grid.reading, kind, is_by_row=True)
        elif priced and (len(values) > 1 or set(priced) - set(valued)):
            raise names.error_at(priced[0], "give each value that has an amount a row of its own")
        elif priced:
            own.amounts = [amount.taken(valued) for amount in amounts]
        if not valued:
            own.kind = Kind.DESCRIBED
        grids.append(own)
    for amount in amounts:
        amount.role = "amount"
    return grids

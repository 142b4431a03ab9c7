"""Columns of prices, weights and other amounts: which they are, and what their cells say."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property

from tamis.formats.sheets import words
from tamis.formats.sheets.cells import Exact, is_ambiguous, read_cell, tidy
from tamis.formats.sheets.conditions import quantity
from tamis.formats.sheets.grid import Column, Grid, Kind
from tamis.formats.sheets.spellings import folded
from tamis.model.amounts import is_price

_CURRENCY = r"[€$£¥₹]|US\$|EUR|USD|GBP|CHF|JPY|CNY|SEK|NOK|DKK|PLN|CZK|CAD|AUD|INR|kr\.?|zł|Kč"
_UNIT = rf"{_CURRENCY}|kg|g|t|lbs?|k?W|g/km"
_AMOUNT = re.compile(
    rf"'?([-+−(]?) ?({_CURRENCY})? ?([-+−]?)([0-9](?:[0-9.,' ’]{{0,30}}[0-9])?)(?:[.,][-–]+)?"
    rf" ?({_UNIT})?\)?"
)
_HEADER = re.compile(
    rf"(.+?)(?: ?[(\[](?:in )?([^()\[\]]+)[)\]]|(?<![ _,/])[ _,/]++(?:in )?({_UNIT}))"
)
_MARKED = re.compile(r"(?i) ?\(adds\)$")
_GROUPED = re.compile(r"[0-9]{1,3}(?:[0-9]*|(?:G[0-9]{2,3})*G[0-9]{3})(?:\.[0-9]+)?")
_CODES = {"€": "EUR", "£": "GBP", "$": "USD", "US$": "USD"}


def is_amount_text(text: str) -> bool:
    return text in words.FREE or _AMOUNT.fullmatch(text) is not None


def name_and_unit(header: str) -> tuple[str, str]:
    header = _MARKED.sub("", header)
    found = _HEADER.fullmatch(header)
    if found and (found[3] or re.fullmatch(_UNIT, found[2]) or not is_price(found[1])):
        return found[1], found[2] or found[3]
    return header, ""


def take_amounts(grids: Sequence[Grid], totalled: set[str], notes: list[str]) -> None:
    """Moves each column that adds up to its grid's `amounts`. Rules total those in `totalled`."""
    uses: dict[str, list[tuple[Grid, Column]]] = defaultdict(list)
    for grid in grids:
        for column in grid.columns if grid.kind is not Kind.OPTIONS else ():
            uses[folded(name_and_unit(column.name)[0])].append((grid, column))
    elsewhere = {folded(name_and_unit(c.name)[0]) for grid in grids for c in grid.amounts}
    sure = {
        name
        for name, found in uses.items()
        if name in totalled
        or name in elsewhere
        or any(_MARKED.search(column.name) for _, column in found)
        or (is_price(name) and not words.CLASSES.within(name))
    }
    weights = {
        name for name in uses if words.AMOUNTS.within(name) and not words.CLASSES.within(name)
    }

    may_add = {column for name in sure | weights for _, column in uses[name]}
    keys = {grid: _Keys(grid, may_add) for grid in grids}
    taken = []
    for name, found in uses.items():
        columns = [column for _, column in found]
        if name not in sure and name not in weights and len(found) < 2:
            continue
        if any(isinstance(c.name, Exact) or c.sheet.is_plain for c in columns) or any(
            grid.kind is Kind.DOMAINS for grid, _ in found
        ):
            continue
        is_numeric = all(c.words and all(map(is_amount_text, c.words)) for c in columns)
        misplaced = [c for g, c in found if g.kind is not Kind.ALLOWED or not keys[g].last(c)]
        if name in sure and any(_AMOUNT.fullmatch(word) for c in columns for word in c.words):
            if misplaced and len(found) - len(misplaced) > 1:
                cause = (
                    f"{columns[0].name} adds up over several tables, so it cannot be tested here. "
                    f"Write a rule such as: total {columns[0].name} <= 1000. If it is a variable, "
                    "list it in a table named domains"
                )
                raise misplaced[0].sheet.error(*misplaced[0].head, cause)
            is_variable = (
                len(found) == 1
                and name not in elsewhere
                and _is_variable(columns[0], keys[found[0][0]])
            )
            if not misplaced and not is_variable:
                taken += found
        elif (
            (is_numeric or all(c.words and all(map(quantity, c.words)) for c in columns))
            and not misplaced
            and all(keys[g].precede(c) for g, c in found)
            and all(keys[g].decide(c) for g, c in found)
        ):
            numbers = [frozenset(column.words) for column in columns]
            is_odd = any(c.has_gaps for c in columns) and name in weights
            is_shared = len({folded(column.name) for column in columns}) < len(columns)
            differ = len(set(numbers)) > 1
            if is_numeric and name in weights and (is_odd or differ):
                taken += found
            elif is_shared and (name in weights or differ):
                notes.append(
                    f"{columns[1].head_place}: {columns[1].name} is read as one variable in all "
                    "its tables. If it is one, list it in a table named domains. If it adds up, "
                    f"name it {columns[1].name} (adds)"
                )
    for grid, column in taken:
        grid.amounts.append(column)
    for grid in {grid for grid, _ in taken}:
        grid.set_aside(dict.fromkeys(grid.amounts, "amount"))


class _Keys:
    """The columns of a table on which an amount may depend. No column is its own key."""

    def __init__(self, grid: Grid, may_add: set[Column]) -> None:
        self._positions = {column: at for at, column in enumerate(grid.columns)}
        self._columns = [column for column in grid.columns if column not in may_add]
        self._may_add = may_add

    def last(self, column: Column) -> Column | None:
        return next((key for key in reversed(self._columns) if key is not column), None)

    def precede(self, column: Column) -> bool:
        last = self.last(column)
        return last is not None and self._positions[last] < self._positions[column]

    def decide(self, column: Column) -> bool:
        """Whether rows with the same keys have the same text in `column`."""
        rows = self._rows if column in self._may_add else self._rows_without(column)
        is_keyed = self.last(column) is not None
        return is_keyed and len(set(rows)) == len(set(zip(rows, column.texts, strict=True)))

    @cached_property
    def _rows(self) -> list[int]:
        return self._rows_without(None)

    def _rows_without(self, column: Column | None) -> list[int]:
        """For each row, the first one with the same keys."""
        rows = zip(*(key.texts for key in self._columns if key is not column), strict=True)
        first: dict[tuple[str, ...], int] = {}
        return [first.setdefault(row, at) for at, row in enumerate(rows)]


def _is_variable(column: Column, keys: _Keys) -> bool:
    """A lone column of plain numbers stays a variable if its table does not decide it."""
    return is_plain_numbers(column) and not keys.decide(column)


def is_plain_numbers(column: Column) -> bool:
    numbers = (quantity(str(read_cell(text, column.decimal_marks))) for text in column.first_at)
    return not _MARKED.search(column.name) and all(n and not n[1] for n in numbers)


def read_amounts(column: Column, notes: list[str]) -> tuple[dict[str, Decimal], dict[str, str]]:
    """The number of each distinct text, and the first text with each unit. Empty is nothing."""
    matches = {text: _AMOUNT.fullmatch(tidy(text)) for text in column.first_at}
    numerals = [match[4] for match in matches.values() if match]
    marks = {mark for numeral in numerals if (mark := _decimal_mark(numeral))}
    is_sure = len(marks) == 1
    usual = "," if column.decimal_marks == "," or column.sheet.separator == ";" else "."
    mark = marks.pop() if is_sure else "." if column.decimal_marks == "." else usual
    numbers: dict[str, Decimal] = {}
    units: dict[str, str] = {}
    is_noted = is_sure
    for text, match in matches.items():
        if not match:
            scientific = quantity(str(read_cell(text)))
            if scientific and not scientific[1]:
                numbers[text] = scientific[0]
                continue
            if tidy(text) and text not in words.FREE:
                cause = (
                    f"{tidy(text)!r} is not a number, and {column.name} adds up. Write a number "
                    f"or, if {column.name} is a variable, list it in a table named domains"
                )
                raise column.error(text, cause)
            numbers[text] = Decimal(0)
            continue
        own = _decimal_mark(match[4]) or (mark if is_ambiguous(match[4]) else "")
        numeral = re.sub(r"[^0-9D]", "G", match[4].replace(own, "D") if own else match[4])
        if not _GROUPED.fullmatch(numeral := numeral.replace("D", ".")):
            raise column.error(text, f"{tidy(text)!r} is not a number")
        sign = "-" if (match[1] + match[3]).strip("+") else ""
        number = numbers[text] = Decimal(sign + numeral.replace("G", ""))
        if unit := match[2] or match[5]:
            units.setdefault(unit, text)
        is_stored = column.sheet.tab is not None and "." in match[4] and mark == "."
        if is_ambiguous(match[4]) and not is_noted and not is_stored:
            is_noted = True
            whole = re.sub(r"\D", "", match[4])
            notes.append(
                f"{column.place(text)}: {tidy(text)} is read as {number}. For thousands write "
                f"{whole}, and for decimals {match[4]}0"
            )
    return numbers, units


def same_unit(first: str, second: str) -> bool:
    return _CODES.get(first, first).casefold() == _CODES.get(second, second).casefold()


def _decimal_mark(numeral: str) -> str:
    """The last point or comma, if it cannot be one between thousands."""
    found = re.search(r"([.,])([0-9]+)$", numeral)
    if not found or is_ambiguous(numeral) or numeral.count(found[1]) > 1:
        return ""
    return found[1]

"""What the headers and columns of all the tables show, before any table is interpreted."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

from tamis.formats.sheets import words
from tamis.formats.sheets.cells import read_cell, read_name, tidy
from tamis.formats.sheets.grid import Column, Grid, Kind
from tamis.formats.sheets.listings import lists_by_row
from tamis.formats.sheets.regions import AXES
from tamis.formats.sheets.sheet import Sheet, filled, texts_of
from tamis.formats.sheets.spellings import folded
from tamis.model.amounts import is_price


class OtherNames:
    """The names in the headers of all sheets but one, case-folded."""

    def __init__(self, sheets_with: Counter[str], own: set[str]) -> None:
        self._sheets_with = sheets_with
        self._own = own

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._sheets_with[name] > (name in self._own)


def names_elsewhere(sheets: Sequence[Sheet]) -> list[OtherNames]:
    names = list(map(_likely_names, sheets))
    sheets_with = Counter(name for own in names for name in own)
    found = [OtherNames(sheets_with, own) for own in names]
    if lists := [at for at, sheet in enumerate(sheets) if _lists_words(sheet)]:
        # Such a list's own values may stand along the top of a matrix, and its name in the corner.
        names = [own - _names_over_no_words(s) for own, s in zip(names, sheets, strict=True)]
        names = [own.union(*map(AXES.split, own)) for own in names]
        sheets_with = Counter(name for own in names for name in own)
        for at in lists:
            found[at] = OtherNames(sheets_with, names[at])
    return found


def _is_word(text: str) -> bool:
    """Neither a mark, nor a number, a price or a range."""
    return any(map(str.isalpha, text)) and not (words.is_mark(text) or is_price(text))


def _lists_words(sheet: Sheet) -> bool:
    """Whether it is a `domains` sheet of one column, whose values are words."""
    is_list = sheet.is_domains and all(filled(cells) == 1 for _, cells in sheet.rows)
    return is_list and _is_word(tidy("".join(sheet.rows[-1][1])))


def _names_over_no_words(sheet: Sheet) -> set[str]:
    (_, header), *body = sheet.rows[sheet.start :]
    worded = {at for _, cells in body for at, text in texts_of(cells).items() if _is_word(text)}
    return {read_name(text).casefold() for at, text in texts_of(header).items() if at not in worded}


def _likely_names(sheet: Sheet) -> set[str]:
    (_, header), *body = sheet.rows[sheet.start :]
    heads = {at: read_name(text) for at, text in texts_of(header).items()}
    names = set(heads.values())
    if (found := lists_by_row(list(heads.values()), sheet)) is not None:
        at = list(heads)[found[0]]
        names = {read_name(cell) for _, cells in body for cell in cells[at : at + 1]}
    elif sheet.is_domains and body and len(texts_of(body[0][1])) > len(heads):
        names |= {read_name(cell) for cell in body[0][1]}  # below bands
    return {name.casefold() for name in names} - {""}


def value_key(text: str) -> str:
    return folded(str(read_cell(text)))


class Known:
    """Which tables have a name, and which variables have a value."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        self.columns: dict[str, list[tuple[Grid, Column]]] = defaultdict(list)
        self._by_grid: dict[str, dict[Grid, list[Column]]] = defaultdict(dict)
        for grid in grids:
            for column in grid.columns:
                name = folded(column.name)
                self.columns[name].append((grid, column))
                self._by_grid[name].setdefault(grid, []).append(column)
        self.listed = {
            name: column
            for name, uses in self.columns.items()
            for grid, column in uses
            if grid.kind is Kind.DOMAINS
        }

        self._unnamed: dict[str, str] = {}

    def name_for(self, labels: Sequence[str], wanted: str) -> str:
        """A name for a side of a matrix that has none. Sides that share a label share it."""
        keys = list(map(value_key, labels))
        name = next((self._unnamed[key] for key in keys if key in self._unnamed), None)
        if name is None:
            taken = set(self._unnamed.values())
            name = f"{wanted} {len(taken) + 1}" if wanted in taken else wanted
        self._unnamed |= dict.fromkeys(keys, name)
        return name

    def is_listed(self, name: str) -> bool:
        return folded(name) in self.listed

    def elsewhere(self, name: str, grid: Grid) -> list[Column]:
        uses = self._by_grid.get(folded(name), {}) if name else {}
        return [column for other, alike in uses.items() if other is not grid for column in alike]

    def other_tables(self, name: str, grid: Grid) -> list[Grid]:
        return [other for other in self._by_grid.get(folded(name), ()) if other is not grid]

    def is_option(self, name: str, grid: Grid) -> bool:
        """Whether another table has a variable of this name whose values are yes and no."""
        columns = self.elsewhere(name, grid)
        return any(
            column.words and all(is_chosen(word) is not None for word in column.words)
            for column in columns
        )

    @cached_property
    def with_corner(self) -> set[Grid]:
        """The tables that have a header such as Engine / Gearbox."""
        return {g for name, uses in self._by_grid.items() if AXES.search(name) for g in uses}

    @cached_property
    def _with_value(self) -> dict[str, list[tuple[Grid, Column]]]:
        found = defaultdict(list)
        for name, uses in self.columns.items():
            for grid, column in uses if name and name not in words.NOTES else ():
                for word in column.words:
                    found[value_key(word)].append((grid, column))
        return found

    def owners(self, text: str, grid: Grid) -> list[str]:
        """The variables that other tables give this value."""
        uses = self._with_value.get(value_key(text), ())
        names = {folded(c.name): c.name for other, c in uses if other is not grid}
        return [name for name in names.values() if name not in words.OPTIONS]


def is_chosen(text: str) -> bool | None:
    """Whether a value says that an option is taken. None if it says neither."""
    said = words.truth(text)
    if said is None and (text in words.WITH or text in words.WITHOUT):
        return text in words.WITH
    return said

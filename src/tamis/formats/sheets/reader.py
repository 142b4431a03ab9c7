"""Builds a model from sheets: finds the tables, tells their kinds, and then reads their cells."""

from __future__ import annotations

from collections import defaultdict
from functools import partial

from tamis import limits
from tamis.errors import FormatError
from tamis.formats.sheets import roles, words
from tamis.formats.sheets.cells import is_ambiguous
from tamis.formats.sheets.cursor import Vocabulary
from tamis.formats.sheets.grid import Column, Grid, Kind, Reading
from tamis.formats.sheets.groups import tree_of
from tamis.formats.sheets.known import Known, OtherNames, names_elsewhere
from tamis.formats.sheets.layout import check_header, check_no_total, grid_of
from tamis.formats.sheets.listings import by_row, long_form
from tamis.formats.sheets.matrices import check_labels_on_left, matrix
from tamis.formats.sheets.prices import add_amounts
from tamis.formats.sheets.regions import header_position, regions_of
from tamis.formats.sheets.rules import Sentence, options_in, sentences_of, totalled_in
from tamis.formats.sheets.sentences import SentenceParser
from tamis.formats.sheets.sheet import Sheet, cell_name
from tamis.formats.sheets.spellings import Use, folded, merge_cases
from tamis.formats.sheets.sums import totalled_terms
from tamis.formats.sheets.tables import TableBuilder
from tamis.formats.sheets.tokens import tokens_of
from tamis.formats.sheets.totals import is_plain_numbers, name_and_unit, take_amounts
from tamis.formats.sheets.variables import SET_ASIDE, VariableReader
from tamis.model.amounts import is_price
from tamis.model.constraints import Intension
from tamis.model.domain import Domain, Value
from tamis.model.expression import Variable
from tamis.model.model import Model

_LAYOUTS = {
    Kind.DOMAINS: "the values of each variable",
    Kind.LIST: "a list that rules out nothing",
    Kind.ALLOWED: "allowed rows",
    Kind.FORBIDDEN: "forbidden rows",
    Kind.IF_THEN: "rules, with if and then columns",
    Kind.OPTIONS: "a list of options",
}
_CONSTRAINING = (Kind.ALLOWED, Kind.FORBIDDEN, Kind.IF_THEN)
_LONGEST_UNIT = 3


class SheetModel(Model):
    """A model that knows how each of its sheets was read."""

    def __init__(self) -> None:
        super().__init__()
        self.readings: list[Reading] = []


def model_of(sheets: list[Sheet], path: str, empty_is_any: bool, notes: list[str]) -> Model:
    """Adds to `notes` what looks like a mistake."""
    return _Reader(empty_is_any, notes).read(sheets, path)


class _Reader:
    def __init__(self, empty_is_any: bool, notes: list[str]) -> None:
        self._empty_is_any = empty_is_any
        self._notes = notes
        self._model = SheetModel()
        self._sentences: list[Sentence] = []
        self._names: dict[Sheet, OtherNames] = {}
        self._uses: dict[str, list[tuple[Grid, Column]]] = defaultdict(list)

    def read(self, sheets: list[Sheet], path: str) -> Model:
        model, notes = self._model, self._notes
        found = self._found(self._in_use(sheets))
        grids = self._classified(found)
        grids = grids or options_in(self._sentences)
        if not grids and not self._sentences:
            raise FormatError(path, None, "it is empty, or holds no table")
        take_amounts(grids, totalled_in(self._sentences), notes)
        self._declare(grids)
        for grid in grids:
            if grid.kind in _CONSTRAINING:
                model.constraints += TableBuilder(model, grid, notes).constraints()
                name = grid.columns[0].name
                if (
                    len(grid.headed) == len(self._uses[name]) == 1 < len(found)
                    and not self._sentences
                ):
                    notes.append(
                        f"{grid.name} is read as a variable {name!r} that no other table has. "
                        + SET_ASIDE
                    )
        vocabulary = Vocabulary(model)

        def option(column: Column, at: int) -> tuple[Variable, Value]:
            if not (tokens := tokens_of(column, at)):
                raise column.error_at(at, "it must name an option")
            return SentenceParser(vocabulary, tokens, notes).option()

        add_amounts(model, grids, option, notes)
        vocabulary = Vocabulary(model)
        limits.ITEMS.check(totalled_terms(vocabulary, (tokens for _, tokens in self._sentences)))
        items = limits.Tally(limits.ITEMS)
        for name, tokens in self._sentences:
            rule = SentenceParser(vocabulary, tokens, notes).rule()
            model.constraints.append(constraint := Intension.of(rule, name))
            items.add(len(constraint.program))
        limits.CONSTRAINTS.check(len(model.constraints))
        model.tree = tree_of(model, self._uses)
        for grid in found:
            reading = grid.reading
            reading.layout = reading.layout or _LAYOUTS[grid.kind]
            reading.columns = [(c.name or cell_name(*c.head), c.role) for c in grid.headed]
        model.readings[:0] = [grid.reading for grid in found]
        return model

    def _in_use(self, sheets: list[Sheet]) -> list[Sheet]:
        """The sheets that are part of the model, with `domains` first."""
        for sheet in sheets:
            if not sheet.rows:
                why = "left out by its name" if sheet.own_name.startswith("#") else "empty"
                self._model.readings.append(Reading(sheet.name, why))
        sheets = sorted((s for s in sheets if s.rows), key=lambda sheet: not sheet.is_domains)
        roles.unmark_edited(sheets)
        for sheet in sheets:
            sheet.start = header_position(sheet)
        kept = []
        for sheet, known in zip(sheets, names_elsewhere(sheets), strict=True):
            if why := roles.reason_to_leave_out(sheet, sheets, known, self._notes):
                self._model.readings.append(Reading(sheet.name, why))
                continue
            kept.append(sheet)
            if sheet.is_hidden:
                self._notes.append(
                    f"{sheet.place(sheet.rows[0][0], 0)}: the sheet is hidden, and is read like "
                    "the others. If that is meant, unhide it. To leave it out, put # before "
                    "its name"
                )
        return kept

    def _found(self, sheets: list[Sheet]) -> list[Grid]:
        regions = [
            region
            for sheet, known in zip(sheets, names_elsewhere(sheets), strict=True)
            for region in regions_of(sheet, known, self._empty_is_any, self._notes)
        ]
        self._names = dict(zip(regions, names_elsewhere(regions), strict=True))
        grids = [
            grid_of(r, known, self._empty_is_any, self._notes) for r, known in self._names.items()
        ]
        for grid in grids:
            roles.settle_kind(grid, len(sheets) == 1)
            roles.leave_out_struck(grid, self._notes)
            if grid.kind is Kind.DOMAINS and not grid.sheet.is_plain:
                check_no_total(grid)
        return grids

    def _classified(self, found: list[Grid]) -> list[Grid]:
        """The grids that the tables stand for. Tables of rules go to the sentences."""
        grids = []
        for grid in found:
            names = self._names[grid.sheet]
            grids += (not grid.sheet.is_plain and (long_form(grid) or by_row(grid, names))) or [
                grid
            ]
        known, classified = Known(grids), []
        for grid in grids:
            if grid.headed and not grid.sheet.is_plain:
                roles.set_aside_other_columns(grid, known, self._notes)
                if (
                    grid.kind is not Kind.DOMAINS
                    and (others := self._other_layout(grid, known)) is not None
                ):
                    classified += others
                    continue
            if grid.headed:
                check_header(grid, self._names[grid.sheet], self._notes)
            if grid.kind in (Kind.ALLOWED, Kind.FORBIDDEN):
                roles.note_repeated_names(grid, self._notes)
            classified.append(grid)
        return sorted(
            classified, key=lambda grid: not (grid.kind is Kind.DOMAINS or grid.is_by_row)
        )

    def _other_layout(self, grid: Grid, known: Known) -> list[Grid] | None:
        if all(known.is_listed(c.name) and c.band not in words.IF for c in grid.columns):
            return None
        if (sentences := sentences_of(grid, known)) is not None:
            self._sentences += sentences
            return []
        if roles.take_if_then(grid):
            return None
        roles.take_verdicts(grid, known)
        if grid.verdicts is not None:
            return None
        if options := roles.option_list(grid, known):
            return options
        check_labels_on_left(grid, known, self._empty_is_any, self._notes)
        return matrix(grid, known, self._empty_is_any, self._notes)

    def _declare(self, grids: list[Grid]) -> None:
        named = [(g, c) for g in grids if g.kind is not Kind.OPTIONS for c in g.columns]
        uses = (
            Use(c.name, 1, g.kind is Kind.DOMAINS, partial(getattr, c.sheet, "name"))
            for g, c in named
        )
        name_of = merge_cases(uses, "the name", self._notes)
        for grid, column in named:
            if not column.name:
                raise column.sheet.error(*column.head, "it must name a variable")
            column.name = name_of(column.name)
            self._uses[column.name].append((grid, column))
        limits.VARIABLES.check(len(self._uses))
        self._note_names_with_units()
        domains = {name: self._domain(name) for name in self._uses}
        amounts = [folded(name_and_unit(c.name)[0]) for grid in grids for c in grid.amounts]
        prices = sum(map(is_price, amounts))
        for grid in grids:
            if grid.kind is Kind.ALLOWED and (grid.amounts or grid.descriptions):
                self._settle_list(grid, domains)
            if grid.kind is Kind.ALLOWED and grid.headed and prices == 1:
                self._keep_lone_price(grid, domains)
        for name in dict.fromkeys(
            c.name for g in grids if g.kind is not Kind.OPTIONS for c in g.columns
        ):
            self._model.variable(name, domains[name])

    def _note_names_with_units(self) -> None:
        """`Width (mm)` beside `Width` in another table is likely one variable, written two ways."""
        for name, uses in self._uses.items():
            (bare, unit), (grid, column) = name_and_unit(name), uses[0]
            if not 0 < len(unit) <= _LONGEST_UNIT or bare not in self._uses or grid.sheet.is_plain:
                continue
            if {own for own, _ in uses}.isdisjoint(other for other, _ in self._uses[bare]):
                self._notes.append(
                    f"{column.head_place}: {name!r} and {bare!r} are read as two variables. If "
                    "they are one, give them one name. If not, list both in a table named domains"
                )

    def _domain(self, name: str) -> Domain:
        return VariableReader(name, self._uses[name], self._empty_is_any, self._notes).domain()

    def _settle_list(self, grid: Grid, domains: dict[str, Domain]) -> None:
        """A price list that leaves values out does not forbid them."""
        is_price_list = grid.amounts and (len(grid.columns) == 1 or is_price(grid.sheet.own_name))
        is_glossary = len(grid.columns) == 1 and words.DESCRIPTIONS.within(grid.sheet.own_name)
        if grid.verdicts is not None or not (is_price_list or is_glossary):
            return
        for column in grid.columns:
            cells = set(column.meaning.values())
            is_plain = all(isinstance(cell, int | str) for cell in cells)
            is_short = is_plain and sum(cell in domains[column.name] for cell in cells) < len(
                domains[column.name]
            )
            if is_short or (len(grid.columns) == 1 and not is_plain):
                grid.kind = Kind.LIST
        if grid.kind is Kind.LIST and len(grid.columns) > 1:
            grid.reading.remarks.append("a combination that has no row adds nothing")

    def _keep_lone_price(self, grid: Grid, domains: dict[str, Domain]) -> None:
        """The price of a model with one column of prices can also be chosen, as a variable."""
        for column in grid.amounts:
            is_clear = not any(map(is_ambiguous, column.words)) or grid.sheet.separator != ";"
            if is_price(column.name) and is_clear and is_plain_numbers(column):
                grid.amounts.remove(column)
                grid.columns = sorted([*grid.columns, column], key=lambda c: c.head[1])
                column.role = "variable, and the price"
                self._uses[column.name].append((grid, column))
                domains[column.name] = self._domain(column.name)
                return

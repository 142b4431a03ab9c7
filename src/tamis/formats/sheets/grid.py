"""A table as named columns of text, and the record of how it was read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property

from tamis.errors import FormatError
from tamis.formats.sheets.cells import tidy
from tamis.formats.sheets.conditions import Condition
from tamis.formats.sheets.sheet import Sheet
from tamis.model.domain import Interval
from tamis.model.rows import Cell

Meaning = Cell | Interval | Condition


@dataclass
class Reading:
    """How a table was read, as `tamis info` shows it. `columns` pairs each header with its role."""

    name: str
    layout: str = ""
    columns: list[tuple[str, str]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Column:
    """The cells under one name. `meaning` comes to have each of their distinct texts."""

    sheet: Sheet
    name: str
    head: tuple[int, int]  # the row number and column of the name
    texts: Sequence[str]
    numbers: Sequence[int]  # the row of each text
    positions: Sequence[int]  # the column of each text
    decimal_marks: str = "."
    band: str = ""  # the heading above the name
    description: str = ""
    role: str = "variable"
    meaning: dict[str, Meaning] = field(default_factory=dict)

    @cached_property
    def first_at(self) -> dict[str, int]:
        """The distinct texts in order, each with where it first stands."""
        found = dict.fromkeys(self.texts, 0)
        found.update(zip(reversed(self.texts), range(len(self.texts) - 1, -1, -1), strict=True))
        return found

    @cached_property
    def words(self) -> list[str]:
        """The distinct texts that are not empty, tidied."""
        return [word for text in self.first_at if (word := tidy(text))]

    @property
    def has_gaps(self) -> bool:
        return len(self.words) < len(self.first_at)

    @property
    def head_place(self) -> str:
        return self.sheet.place(*self.head)

    def place(self, text: str) -> str:
        return self.place_at(self.first_at[text])

    def place_at(self, at: int) -> str:
        return self.sheet.place(self.numbers[at], self.positions[at])

    def error(self, text: str, cause: str) -> FormatError:
        return self.error_at(self.first_at[text], cause)

    def error_at(self, at: int, cause: str) -> FormatError:
        return self.sheet.error(self.numbers[at], self.positions[at], cause)

    def set_texts(self, texts: Sequence[str]) -> None:
        self.texts = texts
        for cached in ("first_at", "words"):
            vars(self).pop(cached, None)

    def taken(self, rows: Sequence[int]) -> Column:
        """A column of only these rows."""
        return replace(
            self,
            texts=[self.texts[at] for at in rows],
            numbers=[self.numbers[at] for at in rows],
            positions=[self.positions[at] for at in rows],
            meaning={},
        )


class Kind(Enum):
    DOMAINS = auto()  # each column lists all the values of its variable
    LIST = auto()  # gives values, with their amounts or descriptions, and rules none out
    ALLOWED = auto()
    FORBIDDEN = auto()
    IF_THEN = auto()
    OPTIONS = auto()  # its one column names options, or values of any variable
    DESCRIBED = auto()  # names a variable, whose values are no and yes unless a table gives others


@dataclass(eq=False)
class Grid:
    """One table. Its `columns` end up as the variables, once the others are taken out."""

    sheet: Sheet
    name: str
    columns: list[Column]
    reading: Reading
    kind: Kind = Kind.ALLOWED
    # The columns as the header has them, whatever becomes of them.
    headed: list[Column] = field(default_factory=list)
    amounts: list[Column] = field(default_factory=list)
    descriptions: Column | None = None
    # Whether each row is allowed, where a column or a mark says so.
    verdicts: list[bool] | None = None
    premises: int = 0  # how many columns, from the first, are the "if" of each row
    is_by_row: bool = False
    is_whole: bool = False  # `verdicts` leaves out no combination of the values that it has

    @property
    def height(self) -> int:
        return len(self.columns[0].texts)

    def set_aside(self, roles: Mapping[Column, str]) -> None:
        for column, role in roles.items():
            column.role = role
        self.columns = [column for column in self.columns if column not in roles]

    def keep_rows(self, rows: Sequence[int]) -> None:
        for column in {*self.headed, *self.columns}:
            kept = column.taken(rows)
            column.numbers, column.positions = kept.numbers, kept.positions
            column.set_texts(kept.texts)

"""Tells what each table is, and which of its columns are not variables."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container
from dataclasses import replace
from itertools import pairwise

from tamis.formats.sheets import words
from tamis.formats.sheets.cells import Exact, read_name, tidy
from tamis.formats.sheets.grid import Column, Grid, Kind
from tamis.formats.sheets.known import Known
from tamis.formats.sheets.listings import ROW_HEADERS
from tamis.formats.sheets.sheet import Sheet, texts_of
from tamis.formats.sheets.spellings import folded
from tamis.formats.sheets.usage import rows_text
from tamis.model.amounts import is_price

_THEN = words.Words("then, dann, alors, entonces, allora, dan")
_NUMBERED = re.compile(r"([A-Za-z]{0,5}[-_ ]?)([0-9]{1,9})(?:\.|[.,]0)?")


def unmark_edited(sheets: list[Sheet]) -> None:
    """A file that Tamis wrote is no longer plain once its header has a name that is not listed."""
    headers = {s: list(map(read_name, s.rows[0][1])) for s in sheets if s.is_plain}
    listed = {name for sheet, names in headers.items() if sheet.is_domains for name in names}
    for sheet, names in headers.items():
        is_by_row = any(n.casefold() in ROW_HEADERS and not isinstance(n, Exact) for n in names)
        sheet.is_plain = listed.issuperset(names) and not (sheet.is_domains and is_by_row)


def reason_to_leave_out(
    sheet: Sheet, sheets: list[Sheet], known: Container[str], notes: list[str]
) -> str:
    """Why a sheet, such as a change log, is no part of the model. Empty if it is a part."""
    if sheet.is_plain or sheet.is_domains or len(sheets) == 1:
        return ""
    header = list(texts_of(sheet.rows[sheet.start][1]).values())
    if sheet.is_hidden:
        shown = (list(texts_of(s.rows[s.start][1]).values()) for s in sheets if not s.is_hidden)
        if words.OUTDATED.within(sheet.own_name) or header in shown:
            notes.append(
                f"{sheet.place(sheet.rows[0][0], 0)}: the sheet is hidden and looks like an old "
                "copy, so it is left out. If it is one, start its name with #. To use it, unhide it"
            )
            return "hidden, and left out"
    is_log = [
        name in words.METADATA or name in words.CHANGES or name in words.NOTES
        or name in words.DESCRIPTIONS or name in words.PERHAPS_NOTES
        for name in header
    ]  # fmt: skip
    if len(header) > 1 and all(is_log) and any(name in words.CHANGES for name in header):
        return "a change log, and left out"
    own = re.sub(r"^[\W\d_]+|[\W\d_]+$", "", sheet.own_name)
    names = [name for name, is_usual in zip(header, is_log, strict=True) if not is_usual]
    if own not in words.ASIDES or any(name.casefold() in known for name in names):
        return ""
    is_table = len(header) > 1 and 2 * len(names) >= len(header)
    has_own_name = any(words.key(own).rstrip("s") == words.key(name) for name in header)
    if any(name in words.RULES for name in header) or (has_own_name and names):
        return ""
    if is_table:
        notes.append(
            f"{sheet.place(sheet.rows[sheet.start][0], 0)}: by its name the sheet holds notes, so "
            "it is left out. If it does, start its name with #. If it is a table, rename it"
        )
    return "notes, and left out"


def settle_kind(grid: Grid, is_alone: bool) -> None:
    """Sets the kind that the name or the title of a table gives it."""
    sheet = grid.sheet
    titles = [sheet.own_name, sheet.stem if is_alone else ""]
    titles = [re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title) for title in titles]
    titles += [sheet.title] * (len(sheet.title.split()) <= 5)
    # A table named after one of its variables says nothing by its name.
    names = {words.key(column.name) for column in grid.columns}
    titles = [] if sheet.is_plain else [title for title in titles if words.key(title) not in names]
    is_ragged = any(column.has_gaps for column in grid.columns) and all(
        _is_list(column) for column in grid.columns
    )
    if sheet.is_domains or any(
        title in words.DOMAINS or (title in words.PERHAPS_DOMAINS and is_ragged) for title in titles
    ):
        grid.kind = Kind.DOMAINS
    elif sheet.is_forbidden or any(map(words.forbids, titles)):
        grid.kind = Kind.FORBIDDEN


def _is_list(column: Column) -> bool:
    """Whether it has distinct texts at its top, and nothing below them."""
    top = column.texts[: len(column.words)]
    is_plain = column.name not in words.NOTES and any(words.truth(w) is None for w in column.words)
    is_pair = len(column.words) == 2
    return (
        (is_plain or is_pair)
        and all(map(tidy, top))
        and not any(map(tidy, column.texts[len(top) :]))
    )


def leave_out_struck(grid: Grid, notes: list[str]) -> None:
    struck = grid.sheet.struck
    columns = [c for c in grid.columns if not _is_notes(c) and c.name not in words.ROW_NUMBERS]
    kept, dropped = [], []
    for at, number in enumerate(columns[0].numbers if struck and columns else ()):
        filled = [column for column in columns if tidy(column.texts[at])]
        crossed = [column for column in filled if (number, column.positions[at]) in struck]
        if crossed and len(crossed) == len(filled):
            dropped.append((number, crossed[0].positions[at]))
            continue
        kept.append(at)
        if crossed:
            cause = (
                "it is struck through, and the rest of its row is not. To leave it out, delete it "
                "or strike the whole row. To use it, remove the line"
            )
            raise crossed[0].error_at(at, cause)
    if dropped:
        rows = rows_text([number for number, _ in dropped])
        grid.reading.remarks.append(f"{rows}: struck through, and left out")
        notes.append(
            f"{grid.sheet.place(*dropped[0])}: what is struck through is left out, in {rows}. If "
            "that is meant, delete it. To use it, remove the line"
        )
        grid.keep_rows(kept)


def _is_notes(column: Column) -> bool:
    name = column.name
    if isinstance(name, Exact):
        return False
    if name.startswith("#"):
        # "#Doors" and "# of seats" count something.
        return not column.words or column.has_gaps or not all(map(str.isdigit, column.words))
    name = re.sub(r" ?\(.*\)$", "", name)
    parts = words.key(name).split()
    if name in words.NOTES or (
        1 < len(parts) < 4 and parts[-1] in ("notes", "comment", "comments")
    ):
        return True
    is_prose = any(len(word.split()) > 3 for word in column.words)
    starts_so = bool(parts) and parts[0] in words.NOTES
    return (name in words.PERHAPS_NOTES or starts_so) and (is_prose or column.has_gaps)


def _is_local_to_table(column: Column, grid: Grid, known: Known) -> bool:
    """Whether it only shares its name with other tables, as Part no does in two price lists."""
    if column.name not in words.PERHAPS_NOTES and column.name not in words.PART_NUMBERS:
        return False
    others = known.elsewhere(column.name, grid)
    shared = (set(column.words) & set(other.words) for other in others)
    return bool(others) and all(2 * len(both) <= len(column.words) for both in shared)


def _counts_rows(column: Column, by_one: bool) -> bool:
    if not column.texts or len(column.words) < len(column.texts):
        return False
    found = [_NUMBERED.fullmatch(word) for word in column.words]
    numbers = [int(match[2]) for match in found if match]
    if len(numbers) < len(found) or len({match[1] for match in found if match}) > 1:
        return False
    if by_one:
        return column.words[0] in ("0", "1") and numbers == list(range(numbers[0], numbers[-1] + 1))
    return all(a < b for a, b in pairwise(numbers))


def _is_row_numbers(column: Column, grid: Grid, known: Known, notes: list[str]) -> bool:
    if not column.name:
        return column is grid.headed[0] and column.head[1] == 0 and _counts_rows(column, True)
    if column.name in words.ROW_NUMBERS or column.name in words.RULES:
        others = known.elsewhere(column.name, grid) if column.name in words.ROW_NUMBERS else []
        return all(_counts_rows(c, False) for c in [column, *others])
    others = known.elsewhere(column.name, grid)
    if column.name not in words.IDENTIFIERS or not all(
        _counts_rows(c, True) for c in [column, *others]
    ):
        return False
    if others and all(other.words == column.words for other in others):
        notes.append(
            f"{column.head_place}: {column.name} is read as a variable that joins its tables. If "
            "it is one, list it in a table named domains. If it only numbers the rows, name it #"
        )
        return False
    return True


def _is_listed_variable(column: Column, grid: Grid, known: Known) -> bool:
    """The `domains` table may have notes of its own, and then other tables' notes differ."""
    listing = known.listed.get(folded(column.name))
    if listing is None or not (_is_notes(column) or column.name in words.DESCRIPTIONS):
        return listing is not None
    uses = [c for c in (column, *known.elsewhere(column.name, grid)) if c is not listing]
    values = {"*", *listing.words}
    return bool(uses) and all(not c.has_gaps and values.issuperset(c.words) for c in uses)


def set_aside_other_columns(grid: Grid, known: Known, notes: list[str]) -> None:
    """Takes out notes, descriptions and row numbers. A name that `domains` lists stays."""
    is_domains = grid.kind is Kind.DOMAINS
    aside: dict[Column, str] = {}
    for column in grid.columns:
        if _is_listed_variable(column, grid, known):
            continue
        if len(grid.columns) - len(aside) == 1:
            break
        key = words.key(column.name)
        describes = column.name in words.DESCRIPTIONS or key.rpartition(" ")[2] == "description"
        if describes and not isinstance(column.name, Exact):
            aside[column] = "descriptions"
            grid.descriptions = grid.descriptions or column
        elif _is_notes(column) or _is_local_to_table(column, grid, known):
            aside[column] = "notes"
        elif not is_domains and _is_row_numbers(column, grid, known, notes):
            aside[column] = "row numbers"
    grid.set_aside(aside)


def take_verdicts(grid: Grid, known: Known) -> None:
    """Takes out a column that says whether each row is allowed, if there is one."""
    for column in reversed(grid.columns if len(grid.columns) > 1 else ()):
        name = re.sub(
            r"(?i)^(?:is|combination|kombination|row)[ _]| combination$|\s*\(.*\)$|\?$",
            "",
            column.name,
        )
        if isinstance(column.name, Exact) or known.is_listed(column.name):
            continue
        is_worded = all(w in words.ALLOWING or w in words.FORBIDDING for w in column.words)
        denies = name in words.FORBIDDING
        if not (denies or name in words.ALLOWING or (name in words.VERDICTS and is_worded)):
            continue
        said = {text: words.truth(tidy(text)) for text in column.first_at}
        if all(verdict is None for verdict in said.values()):
            continue
        # It joins two tables, as a variable does, if it ends one and starts the other.
        uses = known.columns[folded(column.name)]
        if len({other.headed[:1] == [alike] for other, alike in uses}) > 1:
            continue
        has_both = {True, False} <= set(said.values())
        verdicts = {}
        for text, verdict in said.items():
            if verdict is None and (tidy(text) or has_both):
                raise column.error(text, f"{column.name} must be yes or no, not {tidy(text)!r}")
            verdict = True not in said.values() if verdict is None else verdict
            is_own_word = text in words.ALLOWING or text in words.FORBIDDING
            verdicts[text] = verdict if is_own_word else verdict != denies
        keys = list(zip(*(c.texts for c in grid.columns if c is not column), strict=True))
        first: dict[tuple[str, ...], int] = {}
        listed = [verdicts[text] for text in column.texts]
        for at, key in enumerate(keys):
            if listed[other := first.setdefault(key, at)] != listed[at]:
                cause = (
                    f"row {column.numbers[other]} says the opposite. Delete one of them or, if "
                    f"{column.name} is a variable, list it in a table named domains"
                )
                raise column.error_at(at, cause)
        grid.set_aside({column: "whether the row is allowed"})
        grid.verdicts = listed
        grid.kind = Kind.ALLOWED if any(listed) and grid.kind is Kind.ALLOWED else Kind.FORBIDDEN
        return


def take_if_then(grid: Grid) -> bool:
    """Sorts columns headed "If Engine" and "Then Gearbox", or under the bands If and Then."""
    sides: dict[bool, list[Column]] = {True: [], False: []}
    is_if = None
    for column in grid.columns:
        name = re.sub(r"(?i)^(.+?) ?\((if|then|wenn|dann)\)$", r"\2 \1", column.name)
        first, _, rest = re.sub(r"^([^\W_]+)[:_] ?", r"\1 ", name).partition(" ")
        if isinstance(column.name, Exact):
            first = ""
        if rest and (first in words.IF or first in _THEN):
            is_if = first in words.IF
        elif column.band in words.IF or column.band in words.THEN:
            is_if, rest = column.band in words.IF, column.name
        elif is_if is None:
            return False
        elif words.key(first) not in ("and", "und", "et") or not rest:
            rest = column.name
        texts = column.texts
        if rest.casefold().startswith("not "):
            rest, texts = rest[4:], [f"not {text}" if tidy(text) else text for text in texts]
        sides[is_if].append(replace(column, name=rest, texts=texts, band="", meaning={}))
    if not sides[True] or not sides[False]:
        return False
    premises = {column.head for column in sides[True]}
    for column in grid.columns:
        column.role = f"variable, {'if' if column.head in premises else 'then'}"
    grid.columns, grid.premises = sides[True] + sides[False], len(sides[True])
    grid.kind = Kind.IF_THEN
    return True


def option_list(grid: Grid, known: Known) -> list[Grid] | None:
    """A price list whose rows name options, or values of several variables."""
    amounts = [c for c in grid.columns[1:] if is_price(c.name) or words.AMOUNTS.within(c.name)]
    groups = [column for column in grid.columns if column.name in words.GROUPS]
    aside = dict.fromkeys(amounts, "amount") | dict.fromkeys(groups, "groups")
    keys = [column for column in grid.columns if column not in aside]
    if not amounts or len(keys) != 1 or known.is_listed(keys[0].name):
        return None
    names = [
        word in words.BASE
        or bool(known.elsewhere(word.partition("=")[0].strip(), grid))
        or any(folded(name) != folded(keys[0].name) for name in known.owners(word, grid))
        for word in keys[0].words
    ]
    is_generic = keys[0].name in words.OPTIONS or keys[0].name in words.IDENTIFIERS
    if not any(names) or not (
        is_generic or (all(names) and not known.elsewhere(keys[0].name, grid))
    ):
        return None
    if not is_generic and not any(known.is_option(word, grid) for word in keys[0].words):
        return None
    grid.set_aside(aside)
    grid.kind, grid.amounts, keys[0].role = Kind.OPTIONS, amounts, "options"
    grids = [grid]
    for at, text in enumerate(keys[0].texts):
        if known.is_option(name := tidy(text), grid):
            band = tidy(groups[0].texts[at]) if groups else ""
            description = tidy(grid.descriptions.texts[at]) if grid.descriptions else ""
            column = replace(keys[0].taken([]), name=name, band=band, description=description)
            grids.append(Grid(grid.sheet, grid.name, [column], grid.reading, Kind.DESCRIBED))
    return grids


def note_repeated_names(grid: Grid, notes: list[str]) -> None:
    for name, times in Counter(column.name for column in grid.columns).items():
        if times > 1:
            notes.append(f"{grid.name}: {name} heads {times} columns, which must be equal")

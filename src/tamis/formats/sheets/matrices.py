"""Matrices: the values of one variable down the side, of another along the top, marks between."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace

from tamis.formats.sheets import words
from tamis.formats.sheets.cells import Exact, read_cell, read_name, tidy
from tamis.formats.sheets.grid import Column, Grid, Kind
from tamis.formats.sheets.known import Known
from tamis.formats.sheets.marks import counts_marks, first_of_marks, holds_marks, verdicts_of
from tamis.formats.sheets.regions import AXES
from tamis.formats.sheets.totals import is_amount_text
from tamis.model.amounts import is_price

_ASSIGNMENT = re.compile(r"(.+?) ?[=:] ?(.+)")
_HOW_TO_NAME = "name both variables in its corner, as in Engine / Gearbox"


def matrix(grid: Grid, known: Known, empty_is_any: bool, notes: list[str]) -> list[Grid] | None:
    """The tables that a matrix stands for, or None if the grid is no matrix."""
    amounts = [c for c in grid.columns[1:] if is_price(c.name) or c.name in words.AMOUNTS]
    whole, aside = grid.columns, set(amounts)
    rest = [column for column in whole if column not in aside]
    if not amounts or not any(word in words.TICKS for c in rest[1:] for word in c.words):
        return _matrix(grid, known, empty_is_any, notes)
    grid.columns = rest
    if (grids := _matrix(grid, known, empty_is_any, notes)) is None:
        grid.columns = whole
        return None
    # Amounts beside a matrix are those of its rows.
    side = replace(grid.columns[0], name=grids[0].columns[0].name, meaning={})
    for column in amounts:
        column.role = "amount"
    return [*grids, Grid(grid.sheet, grid.name, [side], grid.reading, Kind.LIST, amounts=amounts)]


def check_labels_on_left(grid: Grid, known: Known, empty_is_any: bool, notes: list[str]) -> None:
    """Refuses a matrix whose labels stand right of its marks, and notes a table that may be one."""
    mirrored, titles = grid.columns[::-1], (grid.sheet.own_name, grid.sheet.title)
    split = first_of_marks(mirrored, empty_is_any)
    is_priced = any(map(is_price, titles)) and all(
        is_amount_text(word) for column in mirrored[1:] for word in column.words
    )
    split = 1 if is_priced else split
    corner, tops, beyond = mirrored[split - 1], mirrored[split:], mirrored[: split - 1]
    marks = {word for top in tops for word in top.words}
    has_axes = bool(_axes(corner, known, grid))
    if not marks or any(
        not top.name or _is_variable(top, has_axes, known, grid) or _axes(top, known, grid)
        for top in tops
    ):
        return
    if _is_lone_option(mirrored[:split], tops, known, grid):
        return
    are_distinct = len(corner.words) == grid.height
    # A column of yes and no may also be a side of a matrix that has its labels on the left.
    has_more_marks = any(holds_marks(c) and c.name not in words.TOTALS for c in beyond)
    if holds_marks(corner) and not (has_axes and are_distinct):
        return
    is_sure = _are_values(tops, known, grid) or (has_axes and not has_more_marks)
    if not is_sure:
        if has_more_marks or is_priced or len(tops) == 1 or not are_distinct:
            return
        has_gaps = any(top.has_gaps for top in tops) and not empty_is_any
        has_noes = has_gaps or any(mark in words.CROSSES for mark in marks)
        is_sure = has_noes and any(mark in words.TICKS or mark in words.STANDARD for mark in marks)
        is_sure |= not corner.name or any(map(words.MATRICES.within, titles))
    advice = (
        f"move this column to the left of {tops[-1].name!r}, and {_HOW_TO_NAME}. If each column "
        "is a variable, list them in a table named domains"
    )
    if is_sure:
        cause = f"the labels of a matrix's rows cannot stand to the right of its cells: {advice}"
        raise grid.sheet.error(*corner.head, cause)
    if all(isinstance(read_cell(word), str) for word in corner.words):
        notes.append(
            f"{corner.head_place}: the columns before {corner.name!r} are read as variables. If "
            f"the table is a matrix, {advice}"
        )


def _matrix(grid: Grid, known: Known, empty_is_any: bool, notes: list[str]) -> list[Grid] | None:
    if len(grid.columns) < 2 or not grid.height:
        return None
    *rest, last = grid.columns
    if len(rest) > 2 and counts_marks(last, rest[1:]) and not known.elsewhere(last.name, grid):
        grid.columns = rest
        if (grids := _matrix(grid, known, empty_is_any, notes)) is None:
            grid.columns = [*rest, last]
        else:
            last.role = "totals"
        return grids
    split = first_of_marks(grid.columns, empty_is_any)
    sides, tops = grid.columns[:split], grid.columns[split:]
    corner = sides[-1] if tops else sides[0]
    axes = _axes(corner, known, grid)
    titles = (grid.sheet.own_name, grid.sheet.title)
    price_name = next((title for title in titles if is_price(title)), None)
    if price_name and all(all(map(is_amount_text, c.words)) for c in grid.columns[1:]):
        axes = _axes(grid.columns[0], known, grid)
        if axes or not grid.columns[0].name or _are_values(grid.columns[1:], known, grid):
            return _tables(grid, grid.columns[:1], grid.columns[1:], axes, known, notes, "Price")
    if not tops or not all(top.name for top in tops):
        return None
    marks = {word for top in tops for word in top.words}
    if any(m in words.OPTIONAL for m in marks) and any(m in words.STANDARD for m in marks):
        is_sure = bool(axes) or not corner.name or corner.name in words.OPTIONS
        is_sure |= any(known.is_option(top.name, grid) for top in tops)
        if not any(known.elsewhere(top.name, grid) for top in tops):
            is_sure |= _are_values(tops, known, grid) or any(top.has_gaps for top in tops)
            is_sure |= any(mark in words.CROSSES for mark in marks)
        return _equipment(grid, sides, tops, known) if is_sure and len(tops) > 1 else None
    if any(_is_variable(top, bool(axes), known, grid) for top in tops):
        return None
    if _is_lone_option(sides, tops, known, grid):
        return None
    has_ticks = any(mark in words.TICKS for mark in marks)
    has_gaps = any(top.has_gaps for top in tops) and not empty_is_any
    is_sure = bool(axes) or not corner.name or _are_values(tops, known, grid)
    if len(tops) == 1 and not (is_sure and corner.name):
        return None
    labels = list(zip(*(side.texts for side in sides), strict=True))
    are_distinct = len(set(labels)) == len(labels)
    is_banded = all(top.band for top in tops) and (has_ticks or has_gaps or not corner.band)
    is_sure |= are_distinct and (has_ticks or has_gaps or is_banded)
    is_sure |= are_distinct and any(map(words.MATRICES.within, titles))
    if not is_sure and not are_distinct:
        return None
    if not is_sure:
        looks_so = corner.name[0].isupper() and not any(top.name[0].isupper() for top in tops)
        read_as = "values of one variable" if looks_so else "variables"
        notes.append(
            f"{tops[0].head_place}: {tops[0].name!r} and the names beside it are read as "
            f"{read_as}. If the table is a matrix, {_HOW_TO_NAME}. If each is a variable, list "
            "them in a table named domains"
        )
        if not looks_so:
            return None
    return _tables(grid, sides, tops, axes, known, notes)


def _axes(corner: Column, known: Known, grid: Grid) -> list[str]:
    names = [name.strip(" ↓→") for name in AXES.split(corner.name)]
    is_one = isinstance(corner.name, Exact) or any(
        not AXES.search(other.name) or known.is_listed(other.name)
        for other in known.elsewhere(corner.name, grid)
    )
    return names if len(names) == 2 and all(len(n) > 1 for n in names) and not is_one else []


def _is_variable(top: Column, has_axes: bool, known: Known, grid: Grid) -> bool:
    """Whether a header is one elsewhere too, and not just a value along the top of two matrices."""
    if isinstance(top.name, Exact) or known.is_listed(top.name):
        return True
    others = known.elsewhere(top.name, grid)
    if not others or not all(holds_marks(other) or not other.words for other in others):
        return bool(others)
    if has_axes and known.with_corner.issuperset(known.other_tables(top.name, grid)):
        return False
    return not any(map(known.is_listed, known.owners(top.name, grid)))


def _is_lone_option(sides: list[Column], tops: list[Column], known: Known, grid: Grid) -> bool:
    """Whether one column of yes and no is a variable, despite a name like 4x4 or l/100km."""
    top, corner = tops[0], sides[-1]
    if len(tops) > 1 or top.has_gaps or not holds_marks(top):
        return False
    if any(word in words.TICKS or word in words.CROSSES for word in top.words):
        return False
    if known.owners(top.name, grid) or _ASSIGNMENT.fullmatch(top.name):
        return False
    axes = _axes(corner, known, grid)
    if any(known.elsewhere(axis, grid) for axis in axes):
        return False
    are_distinct = len(set(zip(*(side.texts for side in sides), strict=True))) == grid.height
    is_spaced = any(" " in separator for separator in AXES.findall(corner.name))
    return not (axes and is_spaced and are_distinct)


def _are_values(tops: list[Column], known: Known, grid: Grid) -> bool:
    found = [bool(known.owners(top.name, grid) or _ASSIGNMENT.fullmatch(top.name)) for top in tops]
    are_numbers = not any(str(read_cell(top.name))[-1:].isalpha() for top in tops) and all(
        top.name[:1].isdigit() for top in tops
    )
    return are_numbers or 2 * sum(found) > len(found)


def _variables(labels: list[str], given: str, known: Known, grid: Grid) -> list[str] | None:
    """The variable of each label: the one given, or that to which other tables give the label."""
    owners = [known.owners(label, grid) for label in labels]
    common = set.intersection(*(set(names) for names in owners if names)) if any(owners) else set()
    if given and (known.elsewhere(given, grid) or given not in words.OPTIONS or not any(owners)):
        return [given] * len(labels)
    if len(common) == 1:
        return [common.pop()] * len(labels)
    return [names[0] for names in owners] if all(len(names) == 1 for names in owners) else None


def _tables(
    grid: Grid,
    sides: list[Column],
    tops: list[Column],
    axes: list[str],
    known: Known,
    notes: list[str],
    amount: str = "",
) -> list[Grid]:
    corner, sheet = sides[-1], grid.sheet
    labels = [top.name for top in tops]
    if not axes and not corner.name:
        named = re.split(r"(?i)\s*[-_×]\s*|\s+(?:x|vs\.?|by)\s+", sheet.own_name)
        axes = named if len(named) == 2 and all(known.elsewhere(n, grid) for n in named) else []
    if (
        axes
        and axes[0] in known.owners(labels[0], grid)
        and axes[1] not in known.owners(labels[0], grid)
    ):
        axes = axes[::-1]
    down = _variables(list(corner.texts), axes[0] if axes else corner.name, known, grid)
    along: list[str] | None
    pairs = [_ASSIGNMENT.fullmatch(label) for label in labels]
    if all(pairs) and not axes:
        along, labels = ([pair[n] for pair in pairs if pair] for n in (1, 2))
    elif all(top.band for top in tops) and not axes:
        along = [top.band for top in tops]
    else:
        along = _variables(labels, axes[1] if axes else "", known, grid)
    if down is None or along is None:
        down = down or [known.name_for(corner.words, f"{sheet.own_name} row")] * grid.height
        along = along or [known.name_for(labels, f"{sheet.own_name} column")] * len(tops)
        notes.append(
            f"{corner.head_place}: the table is read as a matrix of {down[0]!r} and {along[0]!r}. "
            f"If it is one, {_HOW_TO_NAME}. If each column is a variable, list them in a table "
            "named domains"
        )
    what = (
        "prices" if amount else f"{'forbidden' if grid.kind is Kind.FORBIDDEN else 'allowed'} pairs"
    )
    grid.reading.layout = f"matrix of {what}"
    corner.role = f"values of {', '.join(dict.fromkeys(down))}"
    tops_of: dict[str, list[int]] = defaultdict(list)
    rows_of: dict[str, list[int]] = defaultdict(list)
    for at, name in enumerate(along):
        tops_of[name].append(at)
        tops[at].role = f"a value of {name}"
    for at, name in enumerate(down):
        rows_of[name].append(at)
    if set(along) == set(down) and len(tops_of) == 1:
        cause = "a matrix cannot have one variable on both sides: write rules such as A excludes B"
        raise sheet.error(*corner.head, cause)
    said = {} if amount else verdicts_of(tops, grid.kind is Kind.FORBIDDEN)
    grids = []
    for side_name, rows in rows_of.items():
        for top_name, ats in tops_of.items():
            if top_name == side_name:
                continue
            repeated = [row for row in rows for _ in ats]
            columns = [replace(side.taken(repeated), band="") for side in sides]
            columns[-1].name = side_name
            cells = [tops[at].texts[row] for row in rows for at in ats]
            positions = [tops[at].head[1] for at in ats] * len(rows)
            top = Column(
                sheet, top_name, corner.head, [labels[at] for at in ats] * len(rows),
                [tops[0].head[0]] * len(cells), positions, corner.decimal_marks,
            )  # fmt: skip
            own = Grid(sheet, grid.name, [*columns, top], grid.reading, is_whole=True)
            if amount:
                own.amounts = [
                    replace(top, name=amount, texts=cells, numbers=columns[0].numbers, meaning={})
                ]
                own.verdicts = [bool(tidy(cell)) and cell not in words.CROSSES for cell in cells]
            else:
                own.verdicts = [said[cell] for cell in cells]
                own.kind = grid.kind
            grids.append(own)
    return grids


def _equipment(grid: Grid, sides: list[Column], tops: list[Column], known: Known) -> list[Grid]:
    """A list of equipment: each option is standard, optional or not to be had in each version."""
    corner, sheet = sides[-1], grid.sheet
    grid.reading.layout = "matrix of standard and optional equipment"
    axes = _axes(corner, known, grid) or [corner.name, tops[0].band]
    options_run_down = not corner.name or axes[0] in words.OPTIONS or _are_values(tops, known, grid)

    def cell(top: Column, at: int) -> str:
        text = tidy(top.texts[at])
        if text in words.STANDARD or text in words.OPTIONAL:
            return "yes" if text in words.STANDARD else "*"
        if text and text not in words.CROSSES and text not in words.NO:
            cause = f"{text!r} is unclear here: write S for standard, O for optional, - for neither"
            raise top.error_at(at, cause)
        return "no"

    if options_run_down:
        labels = [top.name for top in tops]
        name = (_variables(labels, axes[1], known, grid) or [f"{sheet.own_name} column"])[0]
        positions = [top.head[1] for top in tops]
        versions = [
            Column(sheet, name, corner.head, labels, [corner.head[0]] * len(tops), positions)
        ]
        options = [
            Column(
                sheet, read_name(text), (corner.numbers[at], corner.positions[at]),
                [cell(top, at) for top in tops], [corner.numbers[at]] * len(tops), positions,
                band=read_name(sides[0].texts[at]) if len(sides) > 1 else "",
            )
            for at, text in enumerate(corner.texts)
        ]  # fmt: skip
        corner.role = "options"
        for top in tops:
            top.role = f"a value of {name}"
    else:
        versions = [replace(side, name=axes[0] if side is corner else side.name) for side in sides]
        options = [replace(top, texts=[cell(top, at) for at in range(grid.height)]) for top in tops]
    grids = []
    for option in options:
        if not option.name:
            raise sheet.error(*option.head, "it must name an option")
        columns = [*(replace(version, meaning={}) for version in versions), option]
        grids.append(Grid(sheet, f"{grid.name}, {option.name}", columns, grid.reading))
        described = replace(option.taken([]), meaning={})
        grids.append(Grid(sheet, grid.name, [described], grid.reading, Kind.DESCRIBED))
    return grids

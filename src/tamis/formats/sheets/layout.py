"""A region of a sheet as named columns: its header, with bands and second rows, and its footer."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from decimal import Decimal

from tamis.formats.sheets import words
from tamis.formats.sheets.cells import RANGE, Exact, decimal_mark, read_cell, read_name, tidy
from tamis.formats.sheets.conditions import quantity
from tamis.formats.sheets.grid import Column, Grid, Reading
from tamis.formats.sheets.regions import could_be_header
from tamis.formats.sheets.sheet import Row, Sheet, texts_of
from tamis.formats.sheets.totals import is_amount_text
from tamis.formats.sheets.usage import rows_text

_TECHNICAL_NAME = re.compile(r"[A-Z][A-Z0-9]*(?:_[A-Z0-9]+)+")
_UNIT = re.compile(r"[(\[].{1,12}[)\]]|(?:in )?(?:mm|cm|m|kg|g|t|k?W|V|Ah?|l|%|EUR|USD|GBP|[€$£])")
_SAMPLE_ROWS = 200
_MOST_FOOTER_ROWS = 20


def grid_of(sheet: Sheet, known: Container[str], empty_is_any: bool, notes: list[str]) -> Grid:
    """`known` has the names in the other tables' headers, case-folded."""
    name = f"{sheet.name}, {sheet.part}" if sheet.part else sheet.name
    reading = Reading(name)
    width = max(len(cells) for _, cells in sheet.rows[sheet.start :])
    (number, header), *body = sheet.rows[sheet.start :]
    header, body = _widened(header, width), [_padded(sheet, row, width) for row in body]
    bands = seconds = [""] * width
    if sheet.start:
        titles = [number for number, _ in sheet.rows[: sheet.start]]
        reading.remarks.append(f"{rows_text(titles)}: a title")
        bands = _band_in_title(sheet, width)
    if not sheet.is_plain:
        if body and _is_band(sheet, (number, header), body, known):
            reading.remarks.append(f"row {number}: bands above the header")
            above = _padded(sheet, (number, header), width)[1]
            (number, header), *body = body
            bands = _spread(above)
            header = [cell if tidy(cell) else top for cell, top in zip(header, above, strict=True)]
        if len(body) > 1 and (what := _second_row(header, body, known)):
            (second, seconds), *body = body
            reading.remarks.append(f"row {second}: {what}")
            if what != "units":
                notes.append(
                    f"{sheet.place(second, min(texts_of(seconds)))}: this row is read as {what}, "
                    "a part of the header. If it is, you may delete it. If it holds values, move "
                    "it further down"
                )
            if what == "names":
                number, header, seconds = second, seconds, header
        body = _without_footer(sheet, header, body, empty_is_any, reading)
    texts = list(zip(*(cells for _, cells in body), strict=True)) if body else [()] * width
    numbers = [number for number, _ in body]
    marks = "".join({decimal_mark(text) for cells in texts for text in set(cells)})
    marks = marks or (".," if sheet.separator == ";" else ".")
    columns = [
        Column(
            sheet, read_name(header[at]), (number, at), cells, numbers, [at] * len(cells), marks,
            read_name(bands[at]), tidy(seconds[at]),
        )
        for at, cells in enumerate(texts)
        if tidy(header[at]) or any(map(tidy, cells))
    ]  # fmt: skip
    return Grid(sheet, name, columns, reading, headed=list(columns))


def check_header(grid: Grid, known: Container[str], notes: list[str]) -> None:
    """Refuses a plain table whose header is not one, and notes a header that may be a title."""
    sheet, number = grid.sheet, grid.columns[0].head[0]
    names = [column.name for column in grid.columns if column.name]
    written = texts_of(next(cells for n, cells in sheet.rows if n == number)).values()
    if not any(isinstance(read_cell(text), str) for text in written):
        raise sheet.error(number, None, "the header must name the variables, but holds values")
    start = sheet.start
    if len(names) > 1 and not any(name.casefold() in known for name in names):
        for above, cells in sheet.rows[:start]:
            is_name = read_name("".join(cells)).casefold() in known
            if above == number - 1 and is_name and not sheet.part:
                raise sheet.error(above, None, "the header must name every column")
    for column in grid.columns:
        if not column.name:
            if not any(map(tidy, column.texts)):
                raise sheet.error(*column.head, "it must name a variable")
            cause = (
                f"its column has no name in the header, row {number}. "
                "If that row is a title, put an empty row below it"
            )
            raise column.error(next(text for text in column.texts if tidy(text)), cause)
    if len(written) == 1 and start > 0 and sheet.rows[start - 1][0] == number - 1:
        notes.append(f"{grid.name}: row {number} is read as the header, below a title")
    if len(written) == 1 and start == 0 and names[0].casefold() not in known:
        below = [row[0] - number for row in sheet.rows[1:3]]
        if len(below) == 2 and 1 < below[0] == below[1] - 1:
            notes.append(f"{grid.name}: {names[0]!r} is read as a variable, not as a title")


def check_no_total(grid: Grid) -> None:
    """Refuses a row of totals that ends a list of domains, whose every cell counts as a value."""
    filled = [c for c in grid.columns if grid.height > 2 and tidy(c.texts[-1])]
    if not filled:
        return
    label, *figures = filled
    text = tidy(label.texts[-1])
    is_worded = text in words.TOTALS or words.key(text).startswith("total ")
    is_new = label.first_at[label.texts[-1]] == grid.height - 1
    if not is_worded or not is_new or isinstance(read_name(text), Exact):
        return
    if not all(is_amount_text(tidy(column.texts[-1])) for column in figures):
        return

    def adds_up(column: Column) -> bool:
        *above, total = (_number_in(cell) for cell in column.texts if tidy(cell))
        numbers = [number for number in above if number is not None]
        return total in (len(above), grid.height - 1) or (bool(numbers) and total == sum(numbers))

    # "Total weight" may well be a variable, and "total" the last value of one.
    is_out_of_place = any(not c.name and len(c.words) == 1 for c in filled) or (
        text in words.TOTALS
        and bool(figures)
        and (
            all(is_amount_text(word) or RANGE.fullmatch(word) for word in label.words[:-1])
            or (label.name in words.GROUPS and any(c.name in words.VARIABLES for c in grid.columns))
        )
    )
    if is_out_of_place or (figures and all(map(adds_up, figures))):
        cause = (
            "this row looks like a total, but in a list of domains it would be read as values. "
            f"Delete the row or, if {text!r} is a name or a value, write it between apostrophes"
        )
        raise label.error_at(grid.height - 1, cause)


def _widened(cells: list[str], width: int) -> list[str]:
    return cells if len(cells) == width else cells[:width] + [""] * (width - len(cells))


def _padded(sheet: Sheet, row: Row, width: int) -> Row:
    number, cells = row[0], _widened(row[1], width)
    if sheet.merged:
        cells = [sheet.merged.get((number, at), cell) for at, cell in enumerate(cells)]
    return number, cells


def _spread(cells: Sequence[str]) -> list[str]:
    """A band goes on to the right until the next one starts."""
    bands = [""]
    for cell in cells:
        bands.append(tidy(cell) or bands[-1])
    return bands[1:]


def _band_in_title(sheet: Sheet, width: int) -> list[str]:
    """A lone heading that starts right of the first column is a band, as above a matrix."""
    (above, cells), (number, header) = sheet.rows[sheet.start - 1 : sheet.start + 1]
    first = min(min(texts_of(row[1])) for row in sheet.rows[sheet.start : sheet.start + 2])
    is_band = above == number - 1 and first < min(texts_of(cells)) <= max(texts_of(header))
    return _spread(_widened(cells, width)) if is_band else [""] * width


def _is_band(sheet: Sheet, row: Row, body: list[Row], known: Container[str]) -> bool:
    """Whether the first row only groups the columns, which the second names."""
    upper, lower = texts_of(row[1]), texts_of(body[0][1])
    if len(body) < 2 or len(lower) < 2:
        return False
    if all(text in words.IF or text in words.THEN for text in upper.values()):
        return not any(re.search("[=<>]", text) for text in lower.values()) and (
            len(lower) > len(upper)
            or (
                sum(text.casefold() in known for text in lower.values()) == len(lower)
                and not any(
                    words.truth(cell) is None and cell.casefold() in known for cell in body[1][1]
                )
            )
        )
    uncovered = lower.keys() - upper.keys()
    repeats = any(upper.get(at + 1) == text for at, text in upper.items())
    if not uncovered and not repeats:
        return False
    marks = [cell for _, cells in body[:_SAMPLE_ROWS] for cell in cells[max(upper) :]]
    if all(words.truth(cell) is not None or not tidy(cell) for cell in marks):
        return False
    is_over_marks = all(
        words.truth(cell) is not None or not tidy(cell)
        for _, cells in body[1:_SAMPLE_ROWS]
        for cell in cells[min(lower) + 1 :]
    )
    if is_over_marks and len(lower) > 2:
        return True
    if not could_be_header(body[0][1], body[1:]) or any(t in words.VALUES for t in upper.values()):
        return False
    named_above, named_below = (
        sum(text.casefold() in known for text in texts.values()) for texts in (upper, lower)
    )
    if named_above != named_below:
        return named_below > named_above
    is_merged = any((row[0], at) in sheet.merged for at in uncovered)
    left, right = min(upper), max(upper)
    has_holes = any(left < at < right for at in uncovered)
    stands_out = all(text[0].isupper() for text in lower.values()) and any(
        not any(tidy(cells[at])[:1].isupper() for _, cells in body[1:_SAMPLE_ROWS]) for at in lower
    )
    return is_merged or has_holes or stands_out


def _second_row(header: list[str], body: list[Row], known: Container[str]) -> str:
    """What the row below the header holds, if it holds no values: names, descriptions or units."""
    names, second = texts_of(header), texts_of(body[0][1])
    below = {at: [tidy(cells[at]) for _, cells in body[1:_SAMPLE_ROWS]] for at in second}
    over_numbers = [
        all(not text or any(map(str.isdigit, text)) for text in below[at]) for at in second
    ]
    if all(over_numbers) and all(map(_UNIT.fullmatch, second.values())):
        return "units"
    lists_names = any(text in words.VARIABLES or text in words.OPTIONS for text in names.values())
    if second.keys() != names.keys() or lists_names or not could_be_header(body[0][1], body[1:]):
        return ""

    def are_technical(texts: Sequence[str]) -> bool:
        return all(map(_TECHNICAL_NAME.fullmatch, texts))

    if are_technical(list(second.values())) and not are_technical(list(names.values())):
        is_alone = not any(_TECHNICAL_NAME.fullmatch(t) for texts in below.values() for t in texts)
        return (
            "names" if is_alone and not any(n.casefold() in known for n in names.values()) else ""
        )

    def echoes(name: str, text: str) -> bool:
        return any(len(word) > 2 and word in words.key(text) for word in words.key(name).split())

    are_echoes = [
        echoes(names[at], text) and not any(echoes(names[at], other) for other in below[at])
        for at, text in second.items()
    ]
    are_above_codes = all(
        text[0].isupper()
        and not text.isupper()
        and len(text) > 3
        and all(t == t.upper() for t in below[at])
        for at, text in second.items()
    )
    is_technical = all(name.isupper() for name in names.values())
    stands_out = all(
        text[0].isupper() and all(t == t.upper() or not t[0].isupper() for t in below[at])
        for at, text in second.items()
    )
    if len(names) > 1 and (
        (all(are_echoes) and (stands_out or is_technical)) or (is_technical and are_above_codes)
    ):
        return "descriptions"
    return "descriptions" if are_technical(list(names.values())) and any(are_echoes) else ""


def _number_in(text: str) -> Decimal | None:
    found = quantity(str(read_cell(re.sub(r"[^0-9.,-]", "", text))))
    return found[0] if found else None


def _sums_up(texts: dict[int, str], above: list[Row]) -> bool:
    """Whether the cells after the first hold sums or counts, and so no values."""
    for at, text in list(texts.items())[1:]:
        numbers = [n for _, cells in above if (n := _number_in(cells[at])) is not None]
        if numbers and _number_in(text) not in (sum(numbers), len(above)):
            return False
    return len(above) > 1


def _without_footer(
    sheet: Sheet, header: list[str], body: list[Row], empty_is_any: bool, reading: Reading
) -> list[Row]:
    """Also leaves out the header where it comes again, and lines of comment."""
    names = texts_of(header)
    if any(name in words.RULES for name in names.values()) or (len(names) == 1 and not body):
        return body
    first, is_wide = min(names), len(names) > 1
    may_have_gaps = empty_is_any or sheet.is_domains or not is_wide
    end = len(body)
    for at in range(len(body) - 1, max(len(body) - _MOST_FOOTER_ROWS, 0), -1):
        texts = texts_of(body[at][1])
        lead, distinct = texts[min(texts)], set(texts.values())
        is_total = (lead in words.TOTALS or words.key(lead).startswith("total ")) and all(
            any(map(str.isdigit, text)) for text in distinct - {lead}
        )
        is_apart = body[at][0] > body[at - 1][0] + 1
        if is_wide and len(distinct) >= len(names):
            if (is_apart and lead.endswith(":")) or (" " in lead and lead in words.NOTES):
                end = at
                continue
            is_total = is_total and (is_apart or _sums_up(texts, body[:at]))
            if not is_total:
                break
        is_worded = words.FOOTERS.within(lead) or lead[0] in "*©" or lead in words.METADATA
        is_prose = len(lead.split()) > 2 or ": " in lead or lead.endswith(":")
        is_remark = (is_worded and lead != "*") or is_prose
        is_sure = is_total or max(texts) < first or (is_worded and is_prose)
        if may_have_gaps:
            is_footer = is_apart and is_sure
        else:
            is_footer = is_sure or (is_remark and (is_apart or (is_worded and len(distinct) == 1)))
        has_marks = any(words.truth(text) is not None for text in distinct - {lead})
        if is_footer and (is_total or not has_marks):
            end = at
    if end < len(body):
        reading.remarks.append(f"{rows_text([n for n, _ in body[end:]])}: a footer")
    if not is_wide:
        return body[:end]
    kept, dropped = [], []
    for row in body[:end]:
        lead = row[1][first]
        is_header = lead.strip() == names[first] and texts_of(row[1]) == names
        is_comment = lead.startswith(("# ", "//")) and len(texts_of(row[1])) == 1
        if is_header or (is_comment and not sheet.is_domains):
            dropped.append(row[0])
        else:
            kept.append(row)
    if dropped:
        reading.remarks.append(f"{rows_text(dropped)}: the header again, or a comment")
    return kept

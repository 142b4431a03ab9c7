"""The sheets of an Excel or OpenDocument workbook, as the text that its cells show."""

from __future__ import annotations

import datetime
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from typing import Any

from tamis import limits
from tamis.errors import FormatError
from tamis.formats.markup import Document
from tamis.formats.sheets.cells import ERROR_VALUES
from tamis.formats.sheets.sheet import Sheet, cell_name, is_blank
from tamis.interruption import interruptibly

# The text of the cells that show an error, by row number and column.
Errors = dict[tuple[int, int], str]

_WORKBOOK, _LINKS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_STYLES = "xl/styles.xml"
_ODS_CONTENT = "content.xml"
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)")
_ODS_REPEATS = re.compile(rb"-repeated\s*=\s*[\"']\+?([0-9]{1,30})")
_STYLE = re.compile(rb'(?:^|\s)s="([0-9]{1,9})"')
_FILLED_CELL = re.compile(
    rb'<(?:\w+:)?c\s(?=[^<>]*?\br="([A-Z]{1,3})([0-9]{1,9})")([^<>]*)(?<!/)>'
    rb"(?:(?:<f[^<]*(?:</f>)?)?<v>(%s)<)?" % "|".join(map(re.escape, ERROR_VALUES)).encode()
)


def read_workbook(
    data: bytes, path: str, file_name: str, stem: str, notes: list[str]
) -> list[Sheet]:
    try:
        import python_calamine as calamine
    except ImportError:
        cause = "reading a workbook needs an extra: pip install 'tamis[excel]'"
        raise FormatError(path, None, cause) from None
    sheets = []
    try:
        errors, struck = _inspect(data, path) if data.startswith(b"PK") else ({}, {})
        workbook = interruptibly(partial(calamine.CalamineWorkbook.from_filelike, io.BytesIO(data)))
        for about in workbook.sheets_metadata:
            if about.typ == calamine.SheetTypeEnum.WorkSheet:
                sheet = Sheet(path, file_name, stem, [], about.name)
                sheet.is_hidden = about.visible != calamine.SheetVisibleEnum.Visible
                sheet.struck = struck.get(about.name, set())
                sheets.append(sheet)
                if not about.name.startswith("#"):
                    source = interruptibly(partial(workbook.get_sheet_by_name, about.name))
                    _fill(sheet, source, errors.get(about.name, {}), notes)
    except BaseException as error:
        # A panic of the native reader is no Exception, and has no class that can be imported.
        faults = (calamine.CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError,
                  RuntimeError, ValueError)  # fmt: skip
        if not isinstance(error, faults) and type(error).__name__ != "PanicException":
            raise
        cause = f"it is damaged, has a password or is not a workbook: {error}"
        raise FormatError(path, None, cause) from None
    return sheets


def _inspect(data: bytes, path: str) -> tuple[dict[str, Errors], dict[str, set[tuple[int, int]]]]:
    """Refuses what would take all memory. Finds the errors and the cells that are struck through.

    The reader shows the first as empty, and the second as any other.
    """
    errors, struck = {}, {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.BYTES.check(sum(member.file_size for member in archive.infolist()))
        if _ODS_CONTENT in archive.namelist():
            _measure_ods(archive.read(_ODS_CONTENT))
        styles = _struck_styles(archive, path)
        for name, part in _sheet_parts(archive, path):
            cells = _FILLED_CELL.findall(archive.read(part))
            height = max((int(cell[1]) for cell in cells), default=0)
            width = max(map(_column_number, {cell[0] for cell in cells}), default=0)
            if height * width > limits.CELLS.most:
                last = cell_name(height, width - 1)
                raise limits.CELLS.refusal(f"sheet {name}: it reaches to {last}, and so has")
            errors[name] = {
                (int(number), _column_number(letters) - 1): shown.decode() or "#VALUE!"
                for letters, number, attributes, shown in cells
                if b't="e"' in attributes
            }
            struck[name] = {
                (int(number), _column_number(letters) - 1)
                for letters, number, attributes, _ in (cells if styles else ())
                if (style := _STYLE.search(attributes)) and int(style[1]) in styles
            }
    return errors, struck


def _measure_ods(content: bytes) -> None:
    """OpenDocument gives a run of equal rows or cells once, with its length."""
    rows = columns = height = width = 0
    for found in _ODS_TAG.finditer(content):
        tag, attributes = found.groups()
        repeats = int(run[1]) if (run := _ODS_REPEATS.search(attributes)) else 1
        if tag == b"table":
            rows = height = width = 0
        elif tag == b"table-row":
            rows, columns = rows + repeats, 0
        else:
            columns += repeats
            if b"value" in attributes or b"formula" in attributes:
                height, width = rows, max(width, columns)
                limits.CELLS.check(height * width, "a sheet has")


def _struck_styles(archive: zipfile.ZipFile, path: str) -> set[int]:
    if _STYLES not in archive.namelist() or b"strike" not in (text := archive.read(_STYLES)):
        return set()
    root = Document(text, path).root
    fonts = {
        str(at)
        for at, font in enumerate(root.iterfind("fonts/font"))
        if any(mark.get("val", "1") in ("1", "true") for mark in font.iter("strike"))
    }
    return {
        at for at, style in enumerate(root.iterfind("cellXfs/xf")) if style.get("fontId") in fonts
    }


def _sheet_parts(archive: zipfile.ZipFile, path: str) -> Iterator[tuple[str, str]]:
    """The name of each sheet of an .xlsx file, and the member of the archive that holds it."""
    members = set(archive.namelist())
    if not {_WORKBOOK, _LINKS} <= members:
        return
    links = Document(archive.read(_LINKS), path).root
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in Document(archive.read(_WORKBOOK), path).root.iter("sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        part = posixpath.normpath(posixpath.join("/xl", targets.get(link, "")))[1:]
        if part in members and not sheet.get("name", "").startswith("#"):
            yield sheet.get("name", ""), part


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters)))


def _fill(sheet: Sheet, source: Any, errors: Errors, notes: list[str]) -> None:
    grid = source.to_python(skip_empty_area=False)
    first_date = None
    for number, values in enumerate(grid, 1):
        cells = [value if isinstance(value, str) else _text(value) for value in values]
        if errors:
            cells = [errors.get((number, at), cell) for at, cell in enumerate(cells)]
        if not is_blank(cells):
            sheet.rows.append((number, cells))
        dates = (at for at, value in enumerate(values) if isinstance(value, datetime.date))
        if first_date is None and (column := next(dates, None)) is not None:
            first_date = f"{cell_name(number, column)} is a date, and is read as {cells[column]!r}"
    if first_date:
        notes.append(f"{sheet.name}: {first_date}")
    for (top, left), (bottom, right) in source.merged_cell_ranges or ():
        for row in range(top, min(bottom + 1, len(grid))):
            for column in range(left, min(right + 1, len(grid[row]))):
                sheet.merged[row + 1, column] = _text(grid[top][left])


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        # A spreadsheet shows 15 digits, which hides the noise in 0.1 + 0.2.
        return format(Decimal(f"{value:.15g}"), "f") if value % 1 else f"{value + 0.0:.0f}"
    return str(value)

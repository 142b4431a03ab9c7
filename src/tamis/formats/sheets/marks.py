"""The marks of a matrix: which columns hold them, and what each says."""

from __future__ import annotations

import re

from tamis.formats.sheets import words
from tamis.formats.sheets.cells import tidy
from tamis.formats.sheets.grid import Column

_LEGEND = re.compile(r"(?<![^\s,;(:])(\S) ?[=:] ?([^,;)=]+)")


def first_of_marks(columns: list[Column], empty_is_any: bool) -> int:
    """Where the columns of marks start, which go on to the last."""
    split = len(columns)
    while split > 1 and all(map(words.is_mark, columns[split - 1].words)):
        split -= 1
    # Among ticks and gaps, a few other texts such as "x (1)" are unclear marks, and not values.
    wider = split
    while wider > 1 and (columns[wider - 1].has_gaps or _has_ticks(columns[wider - 1])):
        wider -= 1
    tops = columns[wider:]
    if wider == split or empty_is_any or not any(top.has_gaps for top in tops):
        return split
    marks = sum(not tidy(text) or words.is_mark(tidy(text)) for top in tops for text in top.texts)
    are_most = 2 * marks > len(tops) * len(tops[0].texts)
    return wider if are_most and any(map(_has_ticks, tops)) else split


def holds_marks(column: Column) -> bool:
    return bool(column.words) and all(map(words.is_mark, column.words))


def _has_ticks(column: Column) -> bool:
    return any(word in words.TICKS for word in column.words)


def counts_marks(column: Column, tops: list[Column]) -> bool:
    """Whether it is a column such as Total, with the number of marks in each row."""
    rows = zip(column.texts, *(top.texts for top in tops), strict=True)
    return column.name in words.TOTALS and all(
        tidy(total) == str(sum(words.truth(tidy(cell)) is True for cell in cells))
        for total, *cells in rows
    )


def verdicts_of(tops: list[Column], marks_forbid: bool) -> dict[str, bool]:
    """Whether each mark allows its pair."""
    marks = {text: (top, words.truth(tidy(text))) for top in tops for text in top.first_at}
    has_yes = any(said for _, said in marks.values())
    has_no = any(said is False for _, said in marks.values())
    ticks = {words.key(text) for text, (_, said) in marks.items() if said and text in words.TICKS}
    verdicts = {}
    for text, (top, said) in marks.items():
        if not tidy(text):
            if has_yes and has_no and not ticks:
                raise top.error(text, "it is empty, among cells that say yes and no: write either")
            said = has_no and not has_yes
        elif said is None and len(marks) == 2 and not (has_yes or has_no) and "" in marks:
            said = True  # the only mark that there is
        elif said is None:
            cause = f"{tidy(text)!r} could be yes or no: write yes, or no, in every such cell"
            raise top.error(text, cause)
        elif words.key(text) in ("x", "×") and ticks & {"✓", "✔", "☑", "✅", "√"}:
            said = False
        is_worded = text in words.ALLOWING or text in words.FORBIDDING
        verdicts[text] = said if is_worded else said != marks_forbid
    _check_legend(tops, verdicts)
    return verdicts


def _check_legend(tops: list[Column], verdicts: dict[str, bool]) -> None:
    """Refuses a mark that a title or a footer, such as "x = not available", reads the other way."""
    inside = {tops[0].head[0], *tops[0].numbers}
    cells = (cell for number, row in tops[0].sheet.rows if number not in inside for cell in row)
    for entry in (entry for cell in cells for entry in _LEGEND.finditer(tidy(cell))):
        allows = entry[2] in words.ALLOWING
        if not (allows or words.forbids(entry[2])):
            continue
        for top in tops:
            for text in top.first_at:
                if tidy(text).casefold() == entry[1].casefold() and verdicts[text] != allows:
                    cause = (
                        f"the sheet says {entry[0].strip()!r}, but here the mark would mean the "
                        "opposite. A mark forbids only in a sheet with forbidden in its name: "
                        "rename the sheet, or write allowed or forbidden in every cell"
                    )
                    raise top.error(text, cause)

"""Tables of rules: a column of sentences, or columns that make a sentence of each row."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from tamis.formats.sheets import words
from tamis.formats.sheets.cells import Exact, tidy
from tamis.formats.sheets.grid import Column, Grid, Kind, Reading
from tamis.formats.sheets.known import Known
from tamis.formats.sheets.tokens import Token, implied, tokens_of
from tamis.formats.sheets.usage import rows_text

_SURELY_A_SENTENCE = re.compile(r"(?i)^(?:if|when|wenn) .+ (?:then|dann) .| requires | excludes ")
_OPERATORS = words.Words("operator, op, comparison")
_LABELS = words.Words("name, rule name, title, label, id, no, nr, rule, rule id, rule no")
_PARTS = words.Words(
    "variable, characteristic, option, feature, attribute, value, values, operator"
)


class Sentence(NamedTuple):
    name: str
    tokens: list[Token]


def sentences_of(grid: Grid, known: Known) -> list[Sentence] | None:
    """The rules of a table of rules, or None if the grid is another kind of table."""
    if any(isinstance(column.name, Exact) for column in grid.columns):
        return None
    for read in (_relations, _if_and_then, _written_out, _requires_columns):
        if (found := read(grid, known)) is not None:
            used, rows = found
            return _named(grid, used, rows)
    return None


def totalled_in(sentences: list[Sentence]) -> set[str]:
    """All that may be the name of an amount, since it follows the word total."""
    found = set()
    for _, tokens in sentences:
        for at, token in enumerate(tokens):
            if token.key in ("total", "sum"):
                rest = [
                    t.text.casefold() for t in tokens[at + 1 : at + 7] if t.key not in ("of", "(")
                ]
                found |= {" ".join(rest[:n]) for n in range(1, len(rest) + 1)}
    return found


def options_in(sentences: list[Sentence]) -> list[Grid]:
    """The options of a workbook that has only columns of requires and excludes."""
    grids = []
    for _, tokens in sentences:
        if [token.key for token in tokens if not token.end] in (["requires"], ["excludes"]):
            for column, at in dict.fromkeys((t.column, t.at) for t in tokens if t.end):
                names = filter(None, map(tidy, re.split("[,;]", column.texts[at])))
                for name in (name for name in names if not words.SENTENCE.search(name)):
                    option = replace(column.taken([]), name=name)
                    grids.append(Grid(column.sheet, "", [option], Reading(""), Kind.DESCRIBED))
    return grids


Found = tuple[list[Column], list[tuple[int, list[Token]]]] | None


def _named(grid: Grid, used: list[Column], rows: list[tuple[int, list[Token]]]) -> list[Sentence]:
    grid.reading.layout = "rules"
    heads, remaining = {column.head for column in used}, set(grid.columns)
    others = [column for column in grid.headed if column.head not in heads]
    label = next((column for column in others if column.name in _LABELS), None)
    active = next((c for c in others if c.name in words.ACTIVE or c.name in words.VERDICTS), None)
    for column in grid.headed:
        column.role = "rule" if column.head in heads else "notes"
    for column in others:
        if column in remaining and (
            not column.name or words.SENTENCE.search(" ".join(column.words[:1]))
        ):
            cause = "this column is no part of the rules. If it holds notes, name it Notes"
            raise column.error(next(text for text in column.texts if tidy(text)), cause)
    is_off = dict.fromkeys(active.first_at if active else (), False)
    for text in is_off if active else ():
        word = tidy(text)
        is_off[text] = words.truth(word) is False or words.key(word) in (
            "inactive",
            "disabled",
            "off",
        )
        is_on = (
            words.truth(word)
            or word in words.ACTIVE
            or words.key(word) in ("on", "released", "approved")
        )
        if active and not is_off[text] and not is_on:
            raise active.error(text, f"{active.name} must be yes or no, not {word!r}")
    if active:
        active.role = "whether the rule is in force"
    sentences, off = [], []
    for at, tokens in rows:
        number = used[0].numbers[at]
        if active and is_off[active.texts[at]]:
            off.append(number)
            continue
        cells = dict.fromkeys(
            (t.column, "" if t.end else t.text, n * (not t.end)) for n, t in enumerate(tokens)
        )
        text = " ".join(word or tidy(column.texts[at]) for column, word, _ in cells)
        own = f" ({word})" if label and (word := tidy(label.texts[at])) else ""
        sentences.append(Sentence(f"{grid.name}, row {number}{own}: {text}", tokens))
    if off:
        grid.reading.remarks.append(f"{rows_text(off)}: not in force")
    return sentences


def _side(columns: list[Column], at: int) -> list[Token]:
    """One cell, or a name and a value, with or without a sign between them."""
    if not tidy(columns[0].texts[at]):
        raise columns[0].error_at(at, "it is empty, so the rule is not whole")
    tokens = tokens_of(columns[0], at)
    for before, column in pairwise(columns):
        own = tokens_of(column, at)
        is_sign = column.name in _OPERATORS or before.name in _OPERATORS
        if own and not is_sign:
            is_value = words.VALUES.within(column.name) or words.key(column.name) in (
                "is",
                "equals",
            )
            tokens.append(implied("=" if is_value else "and", column, at))
        tokens += own
    return tokens


def _relation(word: str, column: Column, at: int) -> Token:
    return implied("requires" if word in words.REQUIRES else "excludes", column, at)


def _parts(columns: list[Column]) -> list[Column]:
    return [
        column
        for column in columns
        if column.name not in words.ACTIVE and column.name not in words.VERDICTS
        and column.name not in words.PERHAPS_NOTES
    ]  # fmt: skip


def _relations(grid: Grid, known: Known) -> Found:
    """Columns such as Option, Relation and Other, where a cell names the relation."""
    columns = _parts(grid.columns)
    if len(columns) > 3 and columns[0].name in _LABELS:
        columns = columns[1:]
    for split, column in enumerate(columns if len(columns) > 2 else ()):
        are_relations = [word in words.REQUIRES or word in words.EXCLUDES for word in column.words]
        if known.is_listed(column.name) or 2 * sum(are_relations) < max(len(are_relations), 1):
            continue
        for text in column.first_at:
            if text not in words.REQUIRES and text not in words.EXCLUDES:
                raise column.error(
                    text, f"{tidy(text)!r} is no relation: write requires or excludes"
                )
        others = [other for other in columns if other is not column]
        if split in (0, len(others)):
            split = len(others) // 2
        return columns, [
            (
                at,
                [
                    *_side(others[:split], at),
                    _relation(text, column, at),
                    *_side(others[split:], at),
                ],
            )
            for at, text in enumerate(column.texts)
        ]
    return None


def _if_and_then(grid: Grid, known: Known) -> Found:
    """If, Then and perhaps Else, each a condition or a variable beside its value."""
    sides: dict[str, list[Column]] = {}
    for column in _parts(grid.columns):
        first, _, rest = words.key(column.name).partition(" ")
        if column.band in words.IF or column.band in words.THEN:
            first, rest = column.band, words.key(column.name)
        word = "if" if first in words.IF else "then" if first in words.THEN else first
        if known.is_listed(column.name) or (rest and (rest not in _PARTS or known.is_listed(rest))):
            if sides:
                return None
        elif word in ("if", "then", "else"):
            sides.setdefault(word, []).append(column)
        elif sides and (
            column.name in _PARTS or column.name in _OPERATORS or word in ("and", "is")
        ):
            sides[next(reversed(sides))].append(column)
        elif sides:
            return None
    if "if" not in sides or "then" not in sides:
        return None
    if words.key(sides["if"][0].name) in ("condition", "conditions") and not any(
        words.SENTENCE.search(word) or known.is_option(word, grid) for word in sides["if"][0].words
    ):
        return None
    rows = []
    for at in range(grid.height):
        tokens: list[Token] = []
        for word in ("if", "then", "else"):
            if word in sides and (word != "else" or tidy(sides[word][0].texts[at])):
                tokens += [implied(word, sides[word][0], at), *_side(sides[word], at)]
        rows.append((at, tokens))
    return [column for columns in sides.values() for column in columns], rows


def _written_out(grid: Grid, known: Known) -> Found:
    """A column of sentences."""
    is_named = grid.sheet.own_name in words.RULES

    def holds_sentences(column: Column) -> bool:
        if column.words and all(map(_SURELY_A_SENTENCE.search, column.words)):
            return not known.is_listed(column.name) and not known.elsewhere(column.name, grid)
        may = is_named or words.RULES.within(column.name) or words.SENTENCE.search(column.name)
        if not may or known.is_listed(column.name):
            return False
        found = sum(1 for word in column.words if words.SENTENCE.search(word))
        if words.SENTENCE.search(column.name) and column is grid.columns[0]:
            # There is no header.
            is_rule = " " in column.name and not known.elsewhere(column.name, grid)
            return is_rule and (is_named or (len(grid.columns) == 1 and found == len(column.words)))
        is_alone = sum(bool(other.name) for other in grid.columns) == 1
        if column.name in words.RULES and (found or (is_alone and is_named)):
            return True
        return (is_named or words.RULES.within(column.name)) and 2 * found > len(column.words)

    column = next(filter(holds_sentences, grid.columns), None)
    if column is None:
        return None
    used = [column]
    cells = [(number, [text]) for number, text in zip(column.numbers, column.texts, strict=True)]
    has_header = not words.SENTENCE.search(column.name)
    # A comma that was not quoted has split a sentence.
    for other in grid.columns[grid.columns.index(column) + 1 :] if grid.sheet.tab is None else ():
        if not other.name or not has_header:
            used.append(other)
            for (_, texts), text in zip(cells, other.texts, strict=True):
                texts += [text] * bool(tidy(text))
    if not has_header:
        if len(grid.headed) > len(used):
            raise grid.sheet.error(*column.head, "put a header above the rules, such as Rule")
        above = [
            (n, [c for c in row if tidy(c)]) for n, row in grid.sheet.rows[: grid.sheet.start + 1]
        ]
        cells = [row for row in above if words.SENTENCE.search(row[1][0])] + cells
    whole = Column(
        column.sheet, column.name, column.head,
        [f"{grid.sheet.separator or ';'} ".join(texts) for _, texts in cells],
        [number for number, _ in cells], [column.head[1]] * len(cells),
    )  # fmt: skip
    rows = (
        at
        for at, text in enumerate(whole.texts)
        if tidy(text) and not tidy(text).startswith(("#", "//"))
    )
    return [whole, *used], [(at, tokens_of(whole, at)) for at in rows]


def _requires_columns(grid: Grid, known: Known) -> Found:
    """Columns such as Option, Requires and Excludes, where a header names the relation."""
    columns = _parts(grid.columns)
    relations = [
        column
        for column in columns[1:]
        if (column.name in words.REQUIRES or column.name in words.EXCLUDES)
        and not known.is_listed(column.name)
        and (not column.words or any(words.truth(word) is None for word in column.words))
    ]
    if not relations:
        return None
    subject = [
        c for c in columns[: columns.index(relations[0])] if c.name not in _LABELS
    ] or columns[:1]
    if others := [c for c in columns[columns.index(relations[0]) :] if c not in relations]:
        cause = f"a table of rules cannot hold {others[0].name} too: give it a table of its own"
        raise grid.sheet.error(*others[0].head, cause)

    def rows() -> Iterator[tuple[int, list[Token]]]:
        for at in range(grid.height):
            for column in relations:
                if tidy(column.texts[at]) and column.texts[at] not in words.CROSSES:
                    relation = _relation(column.name, column, at)
                    yield at, [*_side(subject, at), relation, *tokens_of(column, at)]

    return subject + relations, list(rows())

"""DIMACS formulas in conjunctive normal form, and DIMACS graphs to colour."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tamis import limits
from tamis.errors import FormatError, ModelError, UnsupportedError
from tamis.formats.source import excerpt
from tamis.formats.tokens import integer
from tamis.model.constraints import Clause, Intension
from tamis.model.domain import LARGEST_VALUE, Domain
from tamis.model.expression import Variable
from tamis.model.model import Model

_GRAPHS = ("edge", "edges", "col")
_OTHER_PROBLEMS = {"wcnf": "weighted CNF", "sat": "a formula that is not in CNF"}
_OTHER_CLAUSES = {"a": "quantified CNF", "e": "quantified CNF", "x": "an XOR clause"}
# A graph's dimension, coordinates and parameters say how it was made. Its edges are all listed.
_DESCRIPTION = re.compile(r"[dvx][ \t]", re.IGNORECASE)
# Comments by which model counters are asked for something other than the number of solutions.
_COUNTING_COMMENT = re.compile(r"\nc[ \t]+(p[ \t]+show|p[ \t]+weight|ind)[ \t]+-?[0-9]")
_NUMBERS = re.compile(r"(?:\s*+[+-]?[0-9]{1,18}+(?!\S))*+\s*")
_NAMING_COMMENT = re.compile(r"^c[ \t]+([1-9][0-9]{0,17})\$?[ \t]+(\S[^\n]*)", re.MULTILINE)
_REMARK = re.compile(r"(?:var|variable|clause|literal)s?\b", re.IGNORECASE)
# With fewer comments of that form, one of several words is a sentence that starts with a number.
_FEWEST_PHRASES = 3
_PLAIN_CLAUSES = re.compile(r"(?:(?:-?[1-9][0-9]{0,17}+ ++)++0 *+(?:\n|\Z))++[ \n]*+")
_DIFFERENT = (("var", 0), ("var", 1), ("ne", 2))


class Line(NamedTuple):
    """A line's numbers, or a clause's literals, with the place where they start."""

    number: int
    items: list[int]


class DimacsReader:
    """What looks like a mistake is added to `notes`."""

    def __init__(self, text: str, path: str, notes: list[str]) -> None:
        self._path = path
        self._notes = notes
        _require_few_constraints(text)
        self._text = text
        self._lines = _content(text)
        self._model = Model()

    def read(self, colours: int | None) -> Model:
        number, header = next(self._lines, (1, ""))
        first = number
        while _DESCRIPTION.match(header):
            number, header = next(self._lines, (first, ""))
        words = header.lower().split()
        if len(words) == 1 and words[0].isdecimal():
            return self._graph(self._sizes(number, header, 1)[0], None, colours)
        if len(words) < 2 or words[0] != "p":
            raise self._error(number, "a DIMACS file starts with 'p cnf' or 'p edge' and two sizes")
        if words[1] != "cnf" and words[1] not in _GRAPHS:
            what = _OTHER_PROBLEMS.get(words[1], f"the problem type {excerpt(words[1])}")
            raise UnsupportedError(self._path, number, f"{what} is not supported")
        size, count = self._sizes(number, " ".join(words[2:]), 2)
        limits.CONSTRAINTS.check(count, "it declares")
        if words[1] in _GRAPHS:
            return self._graph(size, count, colours)
        if colours is not None:
            raise self._error(None, "colours are for a DIMACS graph, and this is a CNF formula")
        if number != first:
            raise self._error(first, "only comments may come before 'p cnf'")
        if comment := _COUNTING_COMMENT.search("\n" + self._text):
            line = self._text.count("\n", 0, comment.start()) + 1
            self._notes.append(
                f"{self._path}:{line}: 'c {comment[1]}' is only a comment to Tamis, "
                "whose counts are over all the variables and have no weights"
            )
        return self._formula(number, size, count)

    def _error(self, line: int | None, cause: str) -> FormatError:
        return FormatError(self._path, line, cause)

    def _numbers(self, line: int, text: str) -> list[int]:
        try:
            return list(map(int if _NUMBERS.fullmatch(text) else integer, text.split()))
        except ModelError as error:
            raise self._error(line, str(error)) from None

    def _sizes(self, line: int, text: str, wanted: int) -> list[int]:
        sizes = self._numbers(line, text)
        if len(sizes) != wanted or min(sizes) < 0:
            raise self._error(line, "the 'p' line must end with two sizes, each 0 or more")
        limits.VARIABLES.check(sizes[0], "it declares")
        return sizes

    def _declare(self, prefix: str, count: int, values: range) -> list[Variable]:
        domain = Domain.of(values)
        return [self._model.variable(f"{prefix}{n}", domain) for n in range(1, count + 1)]

    def _formula(self, header: int, size: int, count: int) -> Model:
        variables = self._declare("x", size, range(2))
        for number, label in _labels(self._text, size).items():
            if "\ufffd" in label:
                self._notes.append(f"{self._path}: names that are not UTF-8 text are left out")
            elif label not in self._model:
                self._model.add_alias(variables[number - 1], label)
        if (plain := _plain_clauses(self._text, header, size, count)) is not None:
            self._model.constraints += _clauses_of_arrays(variables, *plain)
            return self._model
        for number, literals in self._clauses(list(self._literal_lines(size)), count):
            scope = [variables[abs(literal) - 1] for literal in literals]
            constraint = Clause.of_literals(scope, [literal > 0 for literal in literals])
            constraint.name = f"line {number}"
            self._model.constraints.append(constraint)
        return self._model

    def _literal_lines(self, size: int) -> Iterator[Line]:
        for number, text in self._lines:
            if text[0] == "%":  # SATLIB's files end so
                return
            if text[0] in _OTHER_CLAUSES:
                cause = f"{_OTHER_CLAUSES[text[0]]} is not supported"
                raise UnsupportedError(self._path, number, cause)
            literals = self._numbers(number, text)
            if (largest := max(map(abs, literals))) > size:
                raise self._error(number, f"variable {largest} is past the {size} of the 'p' line")
            yield Line(number, literals)

    def _clauses(self, lines: list[Line], count: int) -> list[Line]:
        """The declared count tells a stray 0 from an empty clause, and where a 0 was left out."""
        clauses = _split_at_zeros(lines)
        while len(clauses) > count and not clauses[-1].items:
            clauses.pop()
        if len(clauses) == count:
            return clauses
        mismatch = f"the 'p' line declares {count} clauses, and there are {len(clauses)}"
        unclosed = [line.number for line in lines if line.items[-1]]
        by_line = [c for line in lines for c in _split_at_zeros([line]) if c.items]
        if len(by_line) == count and unclosed:
            self._notes.append(
                f"{self._path}:{unclosed[0]}: {len(unclosed)} lines have no closing 0. "
                "Each line is read as a clause, which gives the declared count"
            )
            return by_line
        if len(clauses) < count and unclosed:
            raise self._error(unclosed[0], f"{mismatch}: is this line's closing 0 missing?")
        self._notes.append(f"{self._path}: {mismatch}")
        return clauses

    def _graph(self, size: int, count: int | None, colours: int | None) -> Model:
        if colours is None:
            raise self._error(None, "a graph needs a number of colours: --colours K, or colours=K")
        if not isinstance(colours, int | np.integer) or not 0 <= colours <= LARGEST_VALUE:
            raise ModelError(f"colours must be a whole number, 0 or more, not {colours!r}")
        vertices = self._declare("v", size, range(1, colours + 1))
        edges = list(self._edges(size, is_tagged=count is not None))
        seen = set()
        for number, (first, second) in edges:
            if first == second:
                self._notes.append(f"{self._path}:{number}: the loop at {first} is left out")
            elif (ends := (min(first, second), max(first, second))) not in seen:
                seen.add(ends)
                scope = vertices[ends[0] - 1], vertices[ends[1] - 1]
                self._model.constraints.append(Intension.of_program(_DIFFERENT, scope))
        # Files differ on whether an edge is listed, and counted, in both directions.
        if count not in (None, len(edges), len(seen), 2 * len(seen)):
            self._notes.append(
                f"{self._path}: the 'p' line declares {count} edges, and there are {len(edges)}"
            )
        return self._model

    def _edges(self, size: int, is_tagged: bool) -> Iterator[Line]:
        for number, text in self._lines:
            tag = text[0].lower() if is_tagged else ""
            if tag and _DESCRIPTION.match(text):
                continue
            if tag not in ("", "e", "n"):
                raise self._error(number, f"expected an edge such as 'e 1 2', not {excerpt(text)}")
            ends = self._numbers(number, text[is_tagged:])
            # A weight may be a number of colours or a gap between them. 1 is the plain problem.
            if len(ends) == (2 if tag == "n" else 3) and ends.pop() != 1:
                raise UnsupportedError(self._path, number, "a weighted graph is not supported")
            if tag == "n":
                if len(ends) != 1 or not 1 <= ends[0] <= size:
                    cause = (
                        f"expected a vertex and its weight, such as 'n 1 1', not {excerpt(text)}"
                    )
                    raise self._error(number, cause)
                continue
            if len(ends) != 2 or min(ends) < 1 or max(ends) > size:
                cause = f"an edge joins two vertices from 1 to {size}, unlike {excerpt(text)}"
                raise self._error(number, cause)
            yield Line(number, ends)


def _labels(text: str, size: int) -> dict[int, str]:
    """What comments such as `c 12 Heating` call the variables. `c 430 clauses` is only a remark."""
    comments = [(int(number), label.strip()) for number, label in _NAMING_COMMENT.findall(text)]
    within = [(number, label) for number, label in comments if number <= size]
    if len(within) < size:
        within = [(n, label) for n, label in within if not _REMARK.match(label)]
    if len(within) < min(size, _FEWEST_PHRASES):
        within = [(n, label) for n, label in within if " " not in label]
    numbers, labels = Counter(n for n, _ in within), Counter(label for _, label in within)
    return {number: label for number, label in within if numbers[number] == labels[label] == 1}


def _plain_clauses(
    text: str, header: int, size: int, count: int
) -> tuple[int, NDArray[np.int64]] | None:
    """The first clause's line and all the numbers, if each line after the header is one clause."""
    body = "".join(text.split("\n", header)[header:])
    if not _PLAIN_CLAUSES.fullmatch(body):
        return None
    numbers = np.fromstring(body, np.int64, sep=" ")
    is_right = np.abs(numbers).max() <= size and np.count_nonzero(numbers == 0) == count
    return (header + 1, numbers) if is_right else None


def _clauses_of_arrays(
    variables: list[Variable], line: int, numbers: NDArray[np.int64]
) -> Iterator[Intension]:
    members = tuple(map(variables.__getitem__, (np.abs(numbers) - 1).tolist()))
    signs, start = (numbers > 0).tobytes(), 0
    shapes: dict[bytes, Clause] = {}
    for number, end in enumerate(np.flatnonzero(numbers == 0).tolist(), line):
        scope, shape = members[start:end], shapes.get(key := signs[start:end])
        if shape is not None and len(set(scope)) == len(scope):
            yield Clause(shape.program, scope, shape.signs, f"line {number}")
        else:
            clause = Clause.of_literals(scope, list(map(bool, key)))
            clause.name = f"line {number}"
            if isinstance(clause, Clause) and len(clause.scope) == len(scope):
                shapes[key] = clause
            yield clause
        start = end + 1


def _require_few_constraints(text: str) -> None:
    """The header may be wrong. A clause ends in 0, and a clause or an edge has its own line."""
    if len(text) > 2 * limits.CONSTRAINTS.most:
        others = 1 + text.startswith(("c", "C")) + sum(map(text.count, ("\nc", "\nC", "\n\n")))
        closed = sum(map(text.count, (" 0 ", " 0\n")))
        limits.CONSTRAINTS.check(max(closed, text.count("\n") - others))


def _content(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip().rstrip("\x1a")  # the end-of-file mark of DOS
        if line and line[0] not in "cC":
            yield number, line


def _split_at_zeros(lines: list[Line]) -> list[Line]:
    clauses: list[Line] = []
    is_open = False
    for number, literals in lines:
        for literal in literals:
            if not is_open:
                clauses.append(Line(number, []))
            if is_open := literal != 0:
                clauses[-1].items.append(literal)
    return clauses

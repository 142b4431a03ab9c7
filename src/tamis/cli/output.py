"""What the commands print: results on standard output, and all else on standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from tamis.spelling import pluralised as pluralised
from tamis.spelling import printable

if TYPE_CHECKING:
    from tamis.solver.statistics import Progress, Stats

_CLEAR_LINE = "\r\x1b[K"
_MOST_WEAKENED_LISTED = 5
_SECONDS_BEFORE_PROGRESS = 0.5


def as_lines(*lines: str) -> str:
    """Lines that are safe on a terminal, whatever names from a user's file they hold."""
    return "".join(f"{printable(line)}\n" for line in lines)


def say(*lines: str) -> None:
    sys.stdout.write(as_lines(*lines))


def say_table(rows: Sequence[Sequence[str]], right_from: int | None = None) -> None:
    """Aligned columns. Those from `right_from` on hold numbers."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (
            cell.ljust(width) if right_from is None or n < right_from else cell.rjust(width)
            for n, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        say("  ".join(padded).rstrip())


def say_json(fields: Any) -> None:
    sys.stdout.write(as_json(fields) + "\n")


def as_json(fields: Any) -> str:
    import json

    with any_number_of_digits():
        return json.dumps(fields, default=_plain)


def _plain(item: Any) -> Any:
    from dataclasses import asdict, is_dataclass

    from tamis.errors import ModelError
    from tamis.model.domain import Domain

    if isinstance(item, Domain):
        return list(item) if item.is_text else {"ranges": item.intervals}
    if not is_dataclass(item) or isinstance(item, type):
        raise ModelError(f"JSON cannot store the value {item!r}: use --format text")
    return asdict(item)


@contextmanager
def any_number_of_digits() -> Iterator[None]:
    """Lifts Python's limit for our own counts. The readers keep it for the numbers in files."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


def search_summary(stats: Stats) -> str:
    nodes, backtracks = pluralised(stats.nodes, "node"), pluralised(stats.backtracks, "backtrack")
    methods = ", ".join(dict.fromkeys(entry.level for entry in stats.levels))
    return f"{nodes}, {backtracks}, {stats.seconds:.2f} s" + f" ({methods})" * bool(methods)


def bound_summary(stats: Stats) -> str:
    return f"bound {stats.bound}" + ("" if stats.gap is None else f", gap {stats.gap:.2%}")


def warn_of_weakened(stats: Stats) -> None:
    for entry in stats.weakened[:_MOST_WEAKENED_LISTED]:
        warn(f"{entry.constraint} is too large for this level, and got {entry.strength}")
    if (more := len(stats.weakened) - _MOST_WEAKENED_LISTED) > 0:
        warn(f"and so for {more:,} more, which --format json lists")


def warn(message: str) -> None:
    _to_stderr(as_lines(f"tamis: warning: {message}"))


def log(line: str) -> None:
    _to_stderr(as_lines(line))


def complain(message: str, status: int) -> int:
    _to_stderr(as_lines(f"tamis: {message}"))
    return int(status)


def show_activity(line: str) -> None:
    """Replace the line of progress, on a terminal. An empty one removes it."""
    if sys.stderr.isatty():
        from shutil import get_terminal_size

        _to_stderr(printable(line)[: get_terminal_size().columns - 1])


@contextmanager
def progress_line() -> Iterator[Progress | None]:
    """The `progress` argument for a run of the engine."""
    if not sys.stderr.isatty():
        yield None
        return

    def show(stats: Stats) -> None:
        if stats.seconds >= _SECONDS_BEFORE_PROGRESS:
            done = pluralised(stats.checks, "check")
            if stats.gap is not None:
                done = f"objective {stats.objective}, {bound_summary(stats)}"
            show_activity(f"{done}, {search_summary(stats)}")

    try:
        yield show
    finally:
        show_activity("")


def _to_stderr(text: str) -> None:
    with suppress(OSError):
        sys.stderr.write(_CLEAR_LINE * sys.stderr.isatty() + text)
        sys.stderr.flush()

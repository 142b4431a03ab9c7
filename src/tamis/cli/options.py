"""The arguments and options that several commands share."""

import time
from argparse import Namespace
from enum import StrEnum
from typing import TYPE_CHECKING, Any, ClassVar

from tamis.api.request import Request
from tamis.cli.parser import Parser, integer, number, one_of
from tamis.errors import ModelError
from tamis.limits import BY_NAME
from tamis.model.model import Model
from tamis.solver.levels import LEVELS, find_level
from tamis.solver.options import HEURISTICS
from tamis.solver.statistics import Stats

if TYPE_CHECKING:
    pass


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


LEVEL_HELP = f"One of {', '.join(level.spelling for level in LEVELS)}."


def add_file(parser: Parser) -> None:
    kinds = "XCSP, DIMACS, FlatZinc, a feature model, a CSV table, a folder or a workbook"
    parser.argument("file", "FILE", f"The problem: {kinds}.")


def add_format(parser: Parser, formats: type[StrEnum] = Format) -> None:
    parser.option(
        "--format",
        type=one_of(formats),
        default="text",
        metavar="|".join(formats),
        help="For people, or for programs.",
    )


def add_consistency(parser: Parser, default: str) -> None:
    parser.option("-c", "--consistency", default=default, metavar="LEVEL", help=LEVEL_HELP)


def add_seed(parser: Parser, flag: str = "--seed", *, is_search: bool = False) -> None:
    condition = ", on one thread and if no time limit is reached" if is_search else ""
    parser.option(
        flag,
        dest="seed",
        type=integer,
        default=0,
        metavar="N",
        help=f"The same seed gives the same result{condition}.",
    )


def add_over(parser: Parser) -> None:
    parser.option(
        "--over",
        action="append",
        metavar="NAMES",
        help="Tell solutions apart on just these variables.",
    )


def add_timeout(parser: Parser) -> None:
    parser.option(
        "--timeout", type=number, metavar="S", help="Stop after S seconds, reading included."
    )


def add_memory_limit(parser: Parser) -> None:
    parser.option(
        "--memory-limit",
        type=number,
        metavar="MB",
        help="Refuse a level or a circuit that would need more than this.",
    )


def add_size_limits(parser: Parser) -> None:
    """`cli/running.py` applies them to the whole command."""
    parser.option(
        "--limit",
        dest="sizes",
        action="append",
        metavar="NAME=N",
        help=f"Change a limit on size: {', '.join(BY_NAME)}.",
    )


def add_gap(parser: Parser) -> None:
    parser.option(
        "--gap",
        type=_fraction,
        default=0.0,
        metavar="FRACTION",
        help="Stop once the objective is this close to its bound: 0.05 or 5%%.",
    )


def _fraction(word: str) -> float:
    return number(word[:-1]) / 100 if word.endswith("%") else number(word)


def add_threads(parser: Parser) -> None:
    parser.option("--threads", type=integer, default=1, metavar="N", help="Work on N threads.")


def add_scheduler(parser: Parser) -> None:
    parser.option(
        "--scheduler", metavar="ADDRESS", help="Spread the work over this Dask scheduler's workers."
    )


class Limits:
    """The time limit runs from when the command starts."""

    @staticmethod
    def add_arguments(parser: Parser) -> None:
        add_timeout(parser)
        add_memory_limit(parser)

    def __init__(self, timeout: float | None = None, memory_limit: float | None = None) -> None:
        self.timeout = timeout
        self.memory_limit = memory_limit
        self._start = time.monotonic()
        if self.timeout is not None and not self.timeout >= 0:
            raise ModelError(f"--timeout must be 0 seconds or more, not {self.timeout:g}")
        if self.memory_limit is not None and not self.memory_limit > 0:
            raise ModelError(f"--memory-limit must be above 0 MB, not {self.memory_limit:g}")

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float | None:
        return None if self.timeout is None else max(0.0, self.timeout - self.elapsed)

    def keywords(self) -> dict[str, Any]:
        return {"timeout": self.left, "memory_limit": self.memory_limit}

    def unstarted(self) -> Stats:
        """The stats of a run whose time ended while its file was read."""
        return Stats(seconds=self.elapsed)


class Search:
    """The options that steer a search."""

    DEFAULTS: ClassVar[dict[str, Any]] = {"seed": 0, "heuristic": "rotate", "node_limit": None}

    @staticmethod
    def add_arguments(parser: Parser) -> None:
        add_seed(parser, is_search=True)
        parser.option(
            "--heuristic",
            default=Search.DEFAULTS["heuristic"],
            metavar="NAME",
            help=" ".join(f"{name}: {meaning}." for name, meaning in HEURISTICS.items()),
        )
        parser.switch("--learning", help="Maintain the named level under clause learning.")
        parser.option("--node-limit", type=integer, metavar="N", help="Stop after N nodes.")

    def __init__(self, args: Namespace) -> None:
        self._args = args
        # Bad options are refused before a file is read.
        shared = {name: getattr(args, name) for name in ("threads", "scheduler") if name in args}
        Request(Model(), find_level("auto"), self.keywords() | shared)

    def keywords(self) -> dict[str, Any]:
        given = {name: getattr(self._args, name) for name in self.DEFAULTS}
        # Left out unless asked for, since these keywords also name the runs in a stored record.
        return given | {"learning": True} if self._args.learning else given


def require_level(spelling: str | None) -> None:
    """Report a mistyped level before a long file is read."""
    if spelling is not None:
        find_level(spelling)


def variable_names(model: Model, words: list[str]) -> list[str]:
    """The variables that words name: each is a name, an array's name, or those between commas."""
    names = []
    for word in words:
        for name in [word] if word in model else map(str.strip, word.split(",")):
            prefix = name.partition("[]")[0] + "["
            cells = (
                [] if name in model else [v for v in model.variables if v.name.startswith(prefix)]
            )
            names += [variable.name for variable in cells or [model[name]]]
    return list(dict.fromkeys(names))

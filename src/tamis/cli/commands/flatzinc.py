"""Solve FlatZinc with MiniZinc's flags and output. MiniZinc runs this command."""

import sys
from argparse import Namespace
from collections.abc import Callable

from tamis.cli import options
from tamis.cli.endings import OutOfTime, Terminated, within
from tamis.cli.options import Limits, require_level
from tamis.cli.output import log, pluralised, say, search_summary, warn, warn_of_weakened
from tamis.cli.parser import Parser, integer
from tamis.errors import ModelError
from tamis.formats.flatzinc.reader import FlatZincModel, FlatZincReader
from tamis.formats.source import code_text, limits_of, load
from tamis.integrations.minizinc.driver import UNKNOWN, Driver
from tamis.limits import collector_paused
from tamis.solver.statistics import Stats

_SECONDS_BETWEEN_LOGS = 1.0


def add_arguments(parser: Parser) -> None:
    parser.argument("file", "FILE", "A FlatZinc file.")
    parser.switch("-a", dest="all", help="Print every solution, or each better one.")
    parser.option(
        "-n", dest="limit", type=integer, metavar="N", help="Stop after N solutions; 0 is all."
    )
    parser.switch("-i", dest="shows_each", help="Print each better solution.")
    parser.switch("-f", dest="is_free", help="Ignore the search annotations.")
    parser.switch("-s", dest="statistics", help="Print statistics.")
    parser.switch("-v", dest="is_verbose", help="Log progress to standard error.")
    parser.option(
        "-t",
        dest="milliseconds",
        type=integer,
        default=0,
        metavar="MS",
        help="Stop after MS milliseconds.",
    )
    options.add_seed(parser, "-r", is_search=True)
    parser.option(
        "-p", dest="threads", type=integer, default=1, metavar="N", help="Search with N threads."
    )
    options.add_consistency(parser, "auto")
    options.add_gap(parser)
    options.add_size_limits(parser)


def run(args: Namespace) -> None:
    require_level(args.consistency)
    if min(args.limit or 0, args.milliseconds, args.threads) < 0:
        raise ModelError("-n, -t and -p take a number that is 0 or more")
    limits = Limits(args.milliseconds / 1000 or None)
    try:
        with within(limits.left), limits_of(args.file), collector_paused():
            flat = FlatZincReader(code_text(load(args.file)), args.file).read(assumes_bounds=True)
    except OutOfTime:
        say(UNKNOWN)
        return
    _warn_of_ignored_annotations(flat, args.is_free)
    keywords = {"consistency": args.consistency, "seed": args.seed, "threads": args.threads or 1}
    if args.is_verbose:
        sizes = (
            pluralised(len(flat.model.variables), "variable"),
            pluralised(len(flat.model.constraints), "constraint"),
        )
        log(f"% read {' and '.join(sizes)} in {limits.elapsed:.2f} s")
        keywords["progress"] = _progress_log()
    driver = Driver(flat, sys.stdout, args.is_free, timeout=limits.left, **keywords)
    try:
        if flat.model.objective is None and (args.all or args.limit is not None):
            driver.enumerate(args.limit or None)
        else:
            driver.solve(args.all or args.shows_each, args.gap)
    except (KeyboardInterrupt, Terminated):
        pass  # MiniZinc ends a solver so, and still wants its best solution
    if args.consistency != "auto":
        warn_of_weakened(driver.stats())
    driver.conclude(args.statistics)
    if args.is_verbose:
        log(f"% ended after {search_summary(driver.stats())}")


def _progress_log() -> Callable[[Stats], None]:
    due = _SECONDS_BETWEEN_LOGS

    def show(stats: Stats) -> None:
        nonlocal due
        if stats.seconds >= due:
            due = stats.seconds + _SECONDS_BETWEEN_LOGS
            log(f"% {search_summary(stats)}")

    return show


def _warn_of_ignored_annotations(flat: FlatZincModel, is_free: bool) -> None:
    if flat.ignored_annotations and not is_free:
        names = ", ".join(dict.fromkeys(flat.ignored_annotations))
        warn(f"these search annotations are not followed: {names}")

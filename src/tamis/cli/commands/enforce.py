"""Remove all that a consistency shows to be in no solution."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from tamis.api import enforce as enforcing
from tamis.api.results import EnforceResult, Lazy, Status
from tamis.cli import options, proofs
from tamis.cli.endings import Exit, OutOfTime
from tamis.cli.options import LEVEL_HELP, Format, Limits, require_level, variable_names
from tamis.cli.output import pluralised, progress_line, say, say_json, warn, warn_of_weakened
from tamis.cli.parser import Parser
from tamis.cli.reading import Reading, has_assumed_bounds
from tamis.errors import ModelError
from tamis.model.domain import Domain, Value
from tamis.model.model import Model
from tamis.model.solution import ByVariable
from tamis.spelling import integers_and_ranges

_IN_WORDS = {
    Status.WIPED_OUT: "wiped_out: there is no solution",
    Status.UNKNOWN: "unknown: a limit ended the run, and more might have been removed",
}


def add_arguments(parser: Parser) -> None:
    options.add_file(parser)
    parser.option("-c", "--consistency", metavar="LEVEL", help=f"{LEVEL_HELP} [default: gac]")
    parser.option(
        "--algorithm", metavar="NAME", help="Run a published algorithm: see 'tamis consistencies'."
    )
    parser.switch("--trace", help="Show each step of the algorithm.")
    parser.option(
        "--order", action="append", metavar="NAMES", help="The order of the variables, for dac."
    )
    parser.option(
        "-o",
        "--output",
        metavar="FILTERED",
        help="Write the filtered problem: XCSP3, .csv or a folder/.",
    )
    proofs.add_proof(parser)
    options.add_format(parser)
    options.add_threads(parser)
    Limits.add_arguments(parser)
    Reading.add_arguments(parser)


def run(args: Namespace) -> Exit:
    limits = Limits(args.timeout, args.memory_limit)
    require_level(args.consistency)
    if args.consistency is not None and args.algorithm is not None:
        raise ModelError("give --consistency or --algorithm, not both")
    if args.trace and args.algorithm is None:
        raise ModelError("only a published algorithm has a trace: name one, as in --algorithm ac3")
    proofs.prepare(args, {"--algorithm": args.algorithm is not None})
    try:
        if args.output is None:
            model = Reading(args).model(args.file, limits)
        else:  # what is written must have the same solutions
            model = Reading(args).whole_model(args.file, limits)
        with progress_line() as progress:
            result = _enforce(
                model,
                args.consistency,
                algorithm=args.algorithm,
                trace=args.trace,
                order=variable_names(model, args.order) if args.order else None,
                progress=progress,
                threads=args.threads,
                **limits.keywords(),
                **proofs.keywords(args, model),
            )
    except OutOfTime:
        result = EnforceResult(Status.UNKNOWN, ByVariable(), limits.unstarted(), Lazy(Model))
    warn_of_weakened(result.stats)
    proofs.report(args, result.status)
    if args.output is not None:
        _save(result, args.output)
    if args.format is Format.JSON:
        say_json(_fields(result))
    else:
        _show(result, with_domains=args.output is None)
    return Exit.LIMIT if result.status is Status.UNKNOWN else Exit.ANSWER


def _enforce(model: Model, consistency: str | None, **keywords: Any) -> EnforceResult:
    if not has_assumed_bounds(model):
        return enforcing.enforce(model, consistency, **keywords)
    from tamis.integrations.minizinc import unbounded

    return unbounded.enforce(model, consistency, **keywords)


def _save(result: EnforceResult, path: str) -> None:
    from tamis.formats.writing import write

    if result.status is Status.UNKNOWN:
        warn(f"{path} is not written, since the level was not reached")
    else:
        write(result.model, path)


def _fields(result: EnforceResult) -> dict[str, Any]:
    fields = {"status": result.status, "domains": result.domains, "stats": result.stats}
    dual_graph = result.dual_graph if result.status is Status.CONSISTENT else None
    extras = {"trace": result.trace, "dual_graph": dual_graph}
    return fields | {name: extra for name, extra in extras.items() if extra is not None}


def _show(result: EnforceResult, with_domains: bool) -> None:
    if result.trace is not None:
        say(*map(str, result.trace), "")
    say(_IN_WORDS.get(result.status, result.status))
    if with_domains and result.status is not Status.WIPED_OUT:
        say(*(f"{name}: {_spelled(values)}" for name, values in result.domains.labelled()))
    stats = result.stats
    values, checks = pluralised(stats.values_removed, "value"), pluralised(stats.checks, "check")
    tuples = pluralised(stats.tuples_removed, "tuple")
    say(f"{values} and {tuples} removed, {checks}, {stats.seconds:.2f} s")


def _spelled(values: Sequence[Value]) -> str:
    domain = Domain.of(values)
    return ", ".join(map(str, values) if domain.is_text else integers_and_ranges(domain.intervals))

"""Show the values that are still open after some choices, and why the others are not."""

import os
import sys
from argparse import Namespace
from typing import Any

from tamis.api.results import Status
from tamis.cli import options
from tamis.cli.endings import Exit
from tamis.cli.options import Format, Limits
from tamis.cli.output import any_number_of_digits, pluralised, say, say_json, warn, warn_of_weakened
from tamis.cli.parser import Parser, integer
from tamis.cli.reading import Reading
from tamis.configurator.configurator import Configurator
from tamis.configurator.pricing import Prices
from tamis.configurator.records import ConflictError
from tamis.configurator.requests import (
    count_within,
    parse_assignment,
)
from tamis.errors import LimitError, ModelError
from tamis.model.model import Model
from tamis.model.solution import Solution
from tamis.solver.statistics import Stats

_COUNTING_SECONDS = 10.0
_LARGEST_PORT = 65535


def add_arguments(parser: Parser) -> None:
    options.add_file(parser)
    parser.option(
        "--set",
        dest="assignments",
        action="append",
        metavar="VAR=VALUE",
        help="Make a choice. Give it once for each.",
    )
    parser.option(
        "--why-not", metavar="VAR=VALUE", help="Say which choices and rules exclude a value."
    )
    parser.switch("--complete", help="Show one solution with these choices.")
    parser.switch("--cheapest", help="Show the best solution by the objective or the prices.")
    parser.option("--load", metavar="FILE", help="Start from saved choices.")
    parser.option("--save", metavar="FILE", help="Save the choices as JSON.")
    parser.option("--compiled", metavar="FILE", help="Start from a file of `tamis compile`.")
    parser.switch("--serve", help="Serve a page for choosing, on loopback.")
    parser.option(
        "--port",
        type=integer,
        default=0,
        metavar="N",
        help="The page's port. With 0, any that is free.",
    )
    options.add_consistency(parser, "gic")
    options.add_format(parser)
    options.add_timeout(parser)
    Reading.add_arguments(parser)


def run(args: Namespace) -> Exit:
    asks = args.why_not or args.complete or args.cheapest
    if args.serve and (asks or args.save or args.format is Format.JSON):
        raise ModelError(
            "--serve goes with none of --why-not, --complete, --cheapest, --save and --format"
        )
    if args.complete and args.cheapest:
        raise ModelError("give --complete or --cheapest, and not both")
    if not 0 <= args.port <= _LARGEST_PORT or (args.port and not args.serve):
        raise ModelError(f"--port needs --serve, and a number from 0 to {_LARGEST_PORT}")
    limits = Limits(args.timeout)
    model = Reading(args).whole_model(args.file, limits)
    try:
        configurator = Configurator(
            model, args.consistency, timeout=limits.left, compiled=args.compiled
        )
        if args.load is not None:
            configurator.timeout = limits.left
            configurator.load(args.load)
        model = configurator.model
        wanted = [parse_assignment(model, text) for text in args.assignments or ()]
        for name, value in wanted:
            configurator.timeout = limits.left
            configurator.assign(name, value)
    except ConflictError as refusal:
        if args.serve:
            raise ModelError(f"there is nothing to serve: {_in_one_line(refusal)}") from None
        _refused(refusal, args.format)
        if args.save is not None:
            warn(f"{args.save} is not written, since the choices have no solution")
        return Exit.ANSWER
    warn_of_weakened(Stats(weakened=configurator.stats.weakened))
    if args.serve:
        from tamis.web.serving import serve_page

        configurator.timeout = args.timeout
        title = os.path.basename(os.path.abspath(args.file))
        is_gic = args.consistency.strip().lower() == "gic"
        serve_page(configurator, title, args.port, _announce, is_gic)
        return Exit.ANSWER
    _answer(configurator, args, limits)
    if args.save is not None:
        configurator.save(args.save)
    return Exit.ANSWER


def _announce(address: str) -> None:
    say(f"Serving on {address} until Ctrl-C")
    sys.stdout.flush()


def _in_one_line(refusal: ConflictError) -> str:
    explanation = refusal.explanation
    reasons = "; ".join(map(str, explanation.choices + explanation.rules))
    return explanation.lines()[0] + f" {reasons}" * bool(reasons)


def _refused(refusal: ConflictError, format: Format) -> None:
    if format is Format.JSON:
        conflict = refusal.explanation.fields()
        say_json({"status": Status.WIPED_OUT, "domains": None, "count": 0, "conflict": conflict})
    else:
        say("refused: there would be no solution", *refusal.explanation.lines())


def _answer(c: Configurator, args: Namespace, limits: Limits) -> None:
    fields: dict[str, Any] = {
        "status": Status.CONSISTENT,
        "domains": c.domains,
        "choices": [choice.fields() for choice in c.choices],
    }
    lines = []
    if args.why_not is not None:
        name, value = parse_assignment(c.model, args.why_not)
        c.timeout = limits.left
        explanation = c.why_not(name, value)
        fields["why_not"] = explanation and explanation.fields()
        lines += explanation.lines() if explanation else [f"{name} = {value} is open"]
    if args.complete or args.cheapest:
        c.timeout = limits.left
        solution = fields["solution"] = c.cheapest() if args.cheapest else c.complete()
        lines += [f"{name} = {value}" for name, value in solution.labelled()] if solution else []
        lines += ["there is no solution"] * (solution is None)
        if solution is not None:
            totals = _totals(c.model, solution, args.cheapest)
            fields |= totals
            lines += _total_lines(c.model, totals)
    if lines and args.format is Format.TEXT:
        say(*lines)
        return
    prices = _prices(c, limits, args.cheapest)
    if prices is not None:
        fields["prices"] = prices.fields()
    count = count_within(c, _COUNTING_SECONDS if limits.left is None else limits.left)
    if args.format is Format.JSON:
        say_json(fields | {"count": count, "stats": {"seconds": limits.elapsed, **vars(c.stats)}})
        return
    labels = {name: label for label, name in c.model.aliases.items()}
    chosen = {choice.variable for choice in c.choices}
    for name, values in fields["domains"].items():
        if prices is not None and isinstance(values, list):
            adds = prices.adds.get(name, {})
            values = [f"{v} (+{adds[v]:f})" if adds.get(v) else v for v in values]
        listed = ", ".join(map(str, values)) if isinstance(values, list) else str(values)
        say(f"{labels.get(name, name)}: {listed}{' (chosen)' * (name in chosen)}")
    if prices is not None:
        ends = dict.fromkeys(f"{total:f}" for total in (prices.least, prices.greatest))
        say(f"{prices.name}: {' to '.join(ends)} {prices.unit}".rstrip())
    with any_number_of_digits():
        say(
            "the solutions are not counted: it takes too long"
            if count is None
            else pluralised(count, "solution")
        )


def _prices(c: Configurator, limits: Limits, is_asked: bool) -> Prices | None:
    """As the count, they are left out if they take too long."""
    if c.model.price is None and not is_asked:
        return None
    c.timeout = _COUNTING_SECONDS if limits.left is None else limits.left / 2
    try:
        return c.prices()
    except LimitError:
        warn("the range of totals is left out: it takes too long")
        return None


def _totals(model: Model, solution: Solution, is_best: bool) -> dict[str, Any]:
    totals: dict[str, Any] = {}
    if model.amounts:
        totals["totals"] = {name: f"{a.total(solution):f}" for name, a in model.amounts.items()}
    if is_best and model.objective is not None:
        totals["objective"] = model.objective.value(solution)
    return totals


def _total_lines(model: Model, totals: dict[str, Any]) -> list[str]:
    lines = [
        f"total {name}: {total} {model.amounts[name].unit}".rstrip()
        for name, total in totals.get("totals", {}).items()
    ]
    return lines + ([f"objective: {totals['objective']}"] if "objective" in totals else [])

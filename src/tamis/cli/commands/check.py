"""Check a solution against a problem. The exit status is 1 if it fails."""

from argparse import Namespace
from contextlib import suppress

from tamis.cli import options
from tamis.cli.endings import Exit
from tamis.cli.options import Format
from tamis.cli.output import pluralised, say, say_json
from tamis.cli.parser import Parser
from tamis.cli.reading import Reading, has_assumed_bounds
from tamis.formats.solutions import solution_faults


def add_arguments(parser: Parser) -> None:
    options.add_file(parser)
    parser.argument("solution", "SOLUTION", "The output of 'tamis solve', or of an XCSP solver.")
    options.add_format(parser)
    Reading.add_arguments(parser)


def run(args: Namespace) -> Exit:
    model = Reading(args).model(args.file)
    if has_assumed_bounds(model):
        model = model.relaxations.as_declared()
    faults = solution_faults(args.solution, model)
    # The verdict stands even if nobody reads it.
    with suppress(BrokenPipeError):
        if args.format is Format.JSON:
            say_json({"status": "invalid" if faults else "valid", "faults": faults})
        else:
            say(f"invalid: {pluralised(len(faults), 'fault')}" if faults else "valid", *faults)
    return Exit.FAILED_CHECK if faults else Exit.ANSWER

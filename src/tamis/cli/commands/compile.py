"""Compile all the solutions to a file, for `sample` and `configure` to start from."""

from argparse import Namespace
from pathlib import Path

from tamis.api.compiling import compile_model
from tamis.cli import options
from tamis.cli.endings import Exit, OutOfTime
from tamis.cli.options import Limits, variable_names
from tamis.cli.output import pluralised, progress_line, say
from tamis.cli.parser import Parser
from tamis.cli.reading import Reading
from tamis.errors import FormatError, SearchLimitError


def add_arguments(parser: Parser) -> None:
    options.add_file(parser)
    parser.argument("output", "OUT", "The file to write.")
    options.add_over(parser)
    for group in (Limits, Reading):
        group.add_arguments(parser)


def run(args: Namespace) -> Exit:
    source, output = Path(args.file), Path(args.output)
    if source.is_file() and output.is_file() and source.samefile(output):
        raise FormatError(args.output, None, "it is the model, which loading needs: name another")
    limits = Limits(args.timeout, args.memory_limit)
    try:
        model = Reading(args).whole_model(args.file, limits)
        over = variable_names(model, args.over) if args.over else None
        with progress_line() as progress:
            compiled = compile_model(model, over=over, progress=progress, **limits.keywords())
    except (OutOfTime, SearchLimitError):
        say(f"unknown: the time limit ended compiling, so {args.output} is not written")
        return Exit.LIMIT
    compiled.save(args.output)
    say(f"wrote a circuit of {pluralised(compiled.circuit.edges, 'edge')} to {args.output}")
    return Exit.ANSWER

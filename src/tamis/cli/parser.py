"""argparse, set up for Tamis: no abbreviations, compact help, and suggestions for typos."""

from __future__ import annotations

import re
import sys
from argparse import (
    SUPPRESS,
    Action,
    ArgumentParser,
    ArgumentTypeError,
    HelpFormatter,
    Namespace,
)
from collections.abc import Callable, Iterator, Sequence
from enum import StrEnum
from functools import partial
from typing import Any, NoReturn

from tamis.cli.endings import Exit
from tamis.spelling import printable, suggestion

_WIDEST_HELP = 100
_HELP_COLUMN = 34


class Parser(ArgumentParser):
    """The parser of one command. Help and mistakes end in `SystemExit`, as argparse has it."""

    def __init__(self, prog: str, description: str | None, **inherited: Any) -> None:
        # Given no width, argparse imports shutil to find one, and that slows every start.
        formatter = partial(_Formatter, width=_WIDEST_HELP)
        super().__init__(
            prog,
            usage="%(prog)s [OPTIONS]",
            description=description,
            formatter_class=formatter,
            add_help=False,
            allow_abbrev=False,
            **inherited,
        )
        self.color = False  # Python colours help from 3.14 on, and hands that on in `inherited`
        self.arguments: list[Action] = []
        self.options: dict[str, Action] = {}
        self.commands: dict[str, Parser] = {}
        self._argument_group = self.add_argument_group("Arguments")
        self._option_group = self.add_argument_group("Options")
        self._subparsers_action: Any = None
        self.option("-h", "--help", action="help", default=SUPPRESS, help="Show this help.")

    def argument(self, name: str, metavar: str, help: str, **settings: Any) -> None:
        """Add a positional argument. `settings` are those of `add_argument`."""
        self.usage = f"{self.usage} {metavar}"
        group = self._argument_group
        self.arguments.append(group.add_argument(name, metavar=metavar, help=help, **settings))

    def option(self, *flags: str, help: str, **settings: Any) -> None:
        """Add an option. `settings` are those of `add_argument`."""
        if settings.get("required"):
            help += " [required]"
        elif settings.get("default") not in (None, SUPPRESS):
            help += " [default: %(default)s]"
        action = self._option_group.add_argument(*flags, help=help, **settings)
        self.options |= dict.fromkeys(flags, action)

    def switch(self, *flags: str, help: str, **settings: Any) -> None:
        """Add an option that takes no value."""
        self.option(*flags, action="store_true", help=help, **settings)

    def command(self, name: str, description: str | None) -> Parser:
        """Add a subcommand, and return its parser."""
        if not self.commands:
            self.usage = f"{self.usage} COMMAND ..."
            self._subparsers_action = self.add_subparsers(
                title="Commands", metavar="COMMAND", prog=self.prog, required=True
            )
        self.commands[name] = self._subparsers_action.add_parser(
            name, description=description, help=description
        )
        return self.commands[name]

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Leaves no word over, so that a mistake is reported with its own command's usage."""
        if self.commands:
            self._require_command(args)
        values, rest = super().parse_known_args(list(self._with_values_attached(args)), namespace)
        end = rest.index("--") if "--" in rest else len(rest)
        for word in rest[:end]:
            if word.startswith("-") and word != "-":
                self._refuse_option(word)
        self._take_further_arguments(rest[:end] + rest[end + 1 :], values)
        return values, []

    def format_help(self) -> str:
        from shutil import get_terminal_size

        width = min(get_terminal_size().columns, _WIDEST_HELP) - 2
        self.formatter_class = partial(_Formatter, width=width)
        return super().format_help()

    def error(self, message: str) -> NoReturn:
        advice = f"Try '{self.prog} --help'.\ntamis: error: {printable(message)}\n"
        self.exit(Exit.BAD_INPUT, self.format_usage() + advice)

    def _require_command(self, words: Sequence[str]) -> None:
        if not words:
            self.print_help(sys.stderr)
            self.exit(Exit.BAD_INPUT)
        if not words[0].startswith("-") and words[0] not in self.commands:
            hint = suggestion(words[0], self.commands) or f"; there are {', '.join(self.commands)}"
            self.error(f"there is no command {words[0]!r}{hint}")
        if words[0].startswith("-") and words[0] not in self.options:
            self._refuse_option(words[0])

    def _refuse_option(self, word: str) -> NoReturn:
        flag = word.partition("=")[0]
        known = [name for name in self.options if name.startswith("--")]
        self.error(f"there is no option {flag}{suggestion(flag, known) * (len(flag) > 2)}")

    def _with_values_attached(self, words: Sequence[str]) -> Iterator[str]:
        """Spells `--set -x=1` as `--set=-x=1`, since argparse would take `-x=1` for a flag."""
        remaining = iter(words)
        for word in remaining:
            if word == "--":
                yield from (word, *remaining)
            elif word in self.options and self.options[word].nargs != 0:
                if (value := next(remaining, "--")) == "--":
                    self.error(f"{word} needs a value")
                yield from [f"{word}={value}"] if value.startswith("-") else [word, value]
            elif word.endswith("--") and word[:-2].removesuffix("=") in self.options:
                self.error(f"{word} needs a value")
            else:
                yield word

    def _take_further_arguments(self, words: list[str], values: Namespace) -> None:
        """argparse ends a list of arguments at the first option, and leaves the others over."""
        if self.arguments and self.arguments[-1].nargs == "+":
            getattr(values, self.arguments[-1].dest).extend(words)
        elif words:
            self.error(f"there is an extra argument, {words[0]!r}")


class _Formatter(HelpFormatter):
    def __init__(self, prog: str, width: int) -> None:
        super().__init__(prog, max_help_position=_HELP_COLUMN, width=width)

    def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: Any = None) -> None:
        super().add_usage(usage, actions, groups, "Usage: ")

    def add_argument(self, action: Action) -> None:
        # The commands are listed with no line for their placeholder.
        for entry in getattr(action, "_choices_actions", [action]):
            super().add_argument(entry)

    def _format_action_invocation(self, action: Action) -> str:
        """`-o, --output FILE`, where Python before 3.13 repeats the value for each flag."""
        return f"{', '.join(action.option_strings)} {action.metavar or ''}".strip()


def integer(word: str) -> int:
    try:
        return int(re.sub(r"\.0+$", "", word))
    except ValueError:
        raise ArgumentTypeError(f"{word!r} is not a whole number") from None


def number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise ArgumentTypeError(f"{word!r} is not a number") from None


def one_of(choices: type[StrEnum]) -> Callable[[str], StrEnum]:
    def convert(word: str) -> StrEnum:
        try:
            return choices(word)
        except ValueError:
            hint = suggestion(word, map(str, choices))
            raise ArgumentTypeError(f"{word!r} is not one of {', '.join(choices)}{hint}") from None

    return convert

"""The answer of `tamis solve` in each format, written as the solutions come."""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import TYPE_CHECKING, TextIO

from tamis.api.results import SolveResult, Status
from tamis.cli.output import as_json, as_lines, bound_summary, pluralised, search_summary
from tamis.model.domain import Value
from tamis.model.model import Model

if TYPE_CHECKING:
    from tamis.configurator.records import Choice

Solution = Mapping[str, Value]

_IN_WORDS = {
    Status.UNSAT: "unsat: there is no solution",
    Status.UNKNOWN: "unknown: a limit ended the run",
}
_IN_COMPETITIONS = {
    Status.SAT: "SATISFIABLE",
    Status.UNSAT: "UNSATISFIABLE",
    Status.OPTIMAL: "OPTIMUM FOUND",
    Status.UNKNOWN: "UNKNOWN",
}


class SolveFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    COMPETITION = "competition"


class Printer:
    """Text. A line has `=` only if it gives a value, so that `tamis check` can read it all."""

    def __init__(self, out: TextIO, model: Model) -> None:
        self._out = out
        self._model = model
        self._labels = {name: label for label, name in model.aliases.items()}
        # What `--explain` found, for `result` to print.
        self.conflict: list[Choice] | None = None

    def each(self, solutions: Iterable[Solution]) -> None:
        """Print all the solutions, before `result`."""
        for number, solution in enumerate(solutions, 1):
            self._say(f"solution {number}", *self._assignments(solution), "")

    def improvement(self, result: SolveResult) -> None:
        """Tell of a better solution, before `result`."""
        self._say(f"found {_score(result)} after {result.stats.seconds:.2f} s")
        self._out.flush()

    def result(self, result: SolveResult, count: int | None = None) -> None:
        """`count` is the number of solutions listed, if all were asked for."""
        self._say(_IN_WORDS.get(result.status, result.status))
        if count is None:
            self._say(*self._assignments(result.solution or {}))
        elif count:
            self._say(pluralised(count, "solution") + " so far" * (result.status is Status.UNKNOWN))
        if result.objective is not None:
            self._say(f"objective {_score(result)}")
        self._say(*_bound_lines(result))
        self._say(*self._conflict_lines(), search_summary(result.stats))

    def _assignments(self, solution: Solution) -> list[str]:
        return [f"{self._labels.get(name, name)} = {value}" for name, value in solution.items()]

    def _conflict_lines(self) -> list[str]:
        if self.conflict is None:
            return []
        if not self.conflict:
            pairs = zip(self._model.variables, self._model.domains, strict=True)
            return [f"{variable.name} has no value" for variable, domain in pairs if not domain]
        heading = "These conflict, and no longer do if any one is left out:"
        return [heading, *(f"  {rule.description}" for rule in self.conflict)]

    def _say(self, *lines: str) -> None:
        self._out.write(as_lines(*lines))


class JsonPrinter(Printer):
    _opening = "{"

    def improvement(self, result: SolveResult) -> None:
        pass

    def each(self, solutions: Iterable[Solution]) -> None:
        self._out.write('{"solutions": [')
        for number, solution in enumerate(solutions):
            self._out.write(f"{',' * (number > 0)}\n{as_json(solution)}")
        self._opening = "\n], "

    def result(self, result: SolveResult, count: int | None = None) -> None:
        fields = {k: v for k, v in vars(result).items() if k not in ("core", "violated")}
        fields |= {} if count is None else {"count": count}
        if self.conflict is not None:
            fields["conflict"] = [rule.fields() for rule in self.conflict]
        self._out.write(f"{self._opening}{as_json(fields)[1:]}\n")


class CompetitionPrinter(Printer):
    _last_score = ""

    def improvement(self, result: SolveResult) -> None:
        if _score(result) != self._last_score:
            self._last_score = _score(result)
            self._say(f"o {self._last_score}")
            self._out.flush()

    def each(self, solutions: Iterable[Solution]) -> None:
        from tamis.formats.xcsp3.instantiation import InstantiationWriter

        writer = InstantiationWriter(self._model)
        for solution in solutions:
            self._say(f"v {writer.text(solution)}")

    def result(self, result: SolveResult, count: int | None = None) -> None:
        if result.objective is not None:
            self.improvement(result)
        self._say(f"s {_IN_COMPETITIONS[result.status]}")
        if count is not None:
            self._say(f"c {pluralised(count, 'solution')}")
        elif result.solution is not None:
            self.each([result.solution])
        self._say(*(f"c {line}" for line in [*_bound_lines(result), *self._conflict_lines()]))
        self._say(f"c {search_summary(result.stats)}")


class TablePrinter(Printer):
    """A CSV or TSV file, with a column for each of `names`, or for each variable."""

    def __init__(self, out: TextIO, model: Model, names: list[str] | None, separator: str) -> None:
        super().__init__(out, model)
        self._scope = None if names is None else [model[name] for name in names]
        self._separator = separator

    def each(self, solutions: Iterable[Solution]) -> None:
        from tamis.formats.sheets.writer import write_solutions

        write_solutions(self._model, solutions, self._out, self._scope, self._separator, mark=True)

    def result(self, result: SolveResult, count: int | None = None) -> None:
        if count is None:
            self.each([] if result.solution is None else [result.solution])


PRINTERS = {
    SolveFormat.TEXT: Printer,
    SolveFormat.JSON: JsonPrinter,
    SolveFormat.COMPETITION: CompetitionPrinter,
}


def _score(result: SolveResult) -> str:
    score = result.objective
    return " ".join(map(str, score)) if isinstance(score, tuple) else str(score)


def _bound_lines(result: SolveResult) -> list[str]:
    is_open = result.bound is not None and result.status is not Status.OPTIMAL
    return [bound_summary(result.stats)] if is_open else []

"""What `enforce`, `solve` and counting return."""

from __future__ import annotations

import copy
import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache, partial
from typing import Any, Generic, NoReturn, TypeVar

from tamis.errors import ModelError
from tamis.model.arrays import is_collection, members
from tamis.model.domain import Domain
from tamis.model.expression import Variable
from tamis.model.model import Model
from tamis.model.objective import Score
from tamis.model.solution import ByVariable, Keys, Solution, html_table, is_long
from tamis.solver.statistics import Stats
from tamis.spelling import pluralised

# A larger domain is reported as a lazy sequence, so that its width costs no memory.
LARGEST_LISTED_DOMAIN = 10_000


class Status(StrEnum):
    """How a job ended. It equals its text, as in `result.status == "sat"`.

    `enforce` gives `consistent` or `wiped_out`, and `solve` gives `sat`, `unsat` or `optimal`.
    Either gives `unknown` if a limit came before an answer.
    """

    CONSISTENT = "consistent"
    WIPED_OUT = "wiped_out"
    SAT = "sat"
    UNSAT = "unsat"
    OPTIMAL = "optimal"
    UNKNOWN = "unknown"


DualGraph = list[tuple[tuple[str, ...], tuple[str, ...]]]


Built = TypeVar("Built")


def reported(variable: Variable, domain: Domain) -> Sequence[Any]:
    values = variable.given_values(domain)
    return values if len(values) > LARGEST_LISTED_DOMAIN else list(values)


def reported_domains(model: Model, domains: Sequence[Domain]) -> ByVariable[Sequence[Any]]:
    pairs = zip(model.variables, domains, strict=True)
    named = ByVariable((variable.name, reported(variable, domain)) for variable, domain in pairs)
    return named.with_keys(Keys(model))


class Lazy(Generic[Built]):
    """A part of a result that is built when it is first asked for, or when it is pickled."""

    def __init__(self, build: Callable[[], Built]) -> None:
        self.get = cache(build)

    def __deepcopy__(self, memo: dict[int, Any]) -> Lazy[Built]:
        twin = copy.deepcopy(self.get(), memo)
        return Lazy(lambda: twin)

    def __reduce__(self) -> tuple[Any, ...]:
        # A model with a lambda cannot be pickled, and the rest of the result need not fail with it.
        try:
            return Lazy, (partial(pickle.loads, pickle.dumps(self.get())),)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            return Lazy, (partial(_lost, str(error)),)


def _lost(cause: str) -> NoReturn:
    raise ModelError(f"the result was pickled without its model: {cause}")


@dataclass
class EnforceResult:
    """What `enforce` gives: a `status`, the `domains` by name, `stats`, and an algorithm's `trace`.

    After a wipe-out every domain is empty. After a limit the domains still hold every solution.
    """

    status: Status
    domains: ByVariable[Sequence[Any]]
    stats: Stats
    _build_model: Lazy[Model] = field(repr=False, compare=False)
    _build_dual_graph: Lazy[DualGraph] | None = field(default=None, repr=False, compare=False)
    # For a textbook algorithm run with trace=True: its steps.
    trace: Sequence[Any] | None = field(default=None, repr=False)

    @property
    def model(self) -> Model:
        """The filtered problem. It has the same variables and the same solutions."""
        return self._build_model.get()

    @property
    def dual_graph(self) -> DualGraph | None:
        """For wrmc, the minimal dual graph's edges. A constraint is named by its variables."""
        return None if self._build_dual_graph is None else self._build_dual_graph.get()

    def __getitem__(self, variable: Any) -> Sequence[Any]:
        """The values that are left of a variable or a name. Lists and arrays give nested lists."""
        if is_collection(variable):
            return [self[member] for member in members(variable, "a result takes variables")]
        return self.domains[variable]

    def __bool__(self) -> bool:
        """False after a wipe-out."""
        return self.status is not Status.WIPED_OUT

    def _repr_html_(self) -> str:
        from tamis import notebook

        values, tuples = self.stats.values_removed, self.stats.tuples_removed
        removed = f"{pluralised(values, 'value')} and {pluralised(tuples, 'tuple')} removed"
        summary = f"{removed}, {self.stats.seconds:.2f} s"
        weakened = [(entry.constraint, entry.strength) for entry in self.stats.weakened]
        return notebook.display(
            self.status,
            summary,
            html_table(self.domains) if self else "",
            notebook.table(["too large for the level", "got only"], weakened, len(weakened)),
        )

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(_brief(self, self.domains))

    __iter__ = None


@dataclass
class SolveResult:
    """What `solve` gives. It is true if it has a `solution`, which is otherwise None.

    It also has a `status` and `stats`. With an objective, `objective` is its value, no solution is
    better than `bound`, and `violated` names the soft constraints that are broken. If assumptions
    cannot hold, `core` lists some that conflict.
    """

    status: Status
    solution: Solution | None
    stats: Stats
    objective: Score | None = None
    bound: int | None = None  # on the objective's first term
    core: list[Any] | None = None
    violated: list[str] = field(default_factory=list)

    def __getitem__(self, item: Any) -> Any:
        """The value of a name, a variable or an expression. Lists and arrays keep their shape."""
        if self.solution is None:
            raise ModelError(
                f"there is no solution to take a value from: the status is {self.status}"
            )
        return self.solution.value_of(item)

    def __bool__(self) -> bool:
        return self.solution is not None

    def _repr_html_(self) -> str:
        from tamis import notebook

        scores = {"objective": self.objective, "bound": self.bound}
        summary = [f"{name} {score}" for name, score in scores.items() if score is not None]
        summary += [pluralised(self.stats.nodes, "node"), f"{self.stats.seconds:.2f} s"]
        core, violated = self.core or [], self.violated
        return notebook.display(
            self.status,
            ", ".join(summary),
            "" if self.solution is None else html_table(self.solution),
            notebook.table(["assumptions that conflict"], zip(core), len(core)),
            notebook.table(["soft constraints broken"], zip(violated), len(violated)),
        )

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(_brief(self, self.solution))

    __iter__ = None


def _brief(result: EnforceResult | SolveResult, entries: ByVariable[Any] | None) -> str:
    if entries is None or not is_long(entries):
        return repr(result)
    return f"<{type(result).__name__}: {result.status}, {pluralised(len(entries), 'variable')}>"


@dataclass
class CountResult:
    """`count` is None when a limit ended the run."""

    status: Status
    count: int | None
    stats: Stats

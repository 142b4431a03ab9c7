"""How a problem is to be searched."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Real

from tamis import _kernel
from tamis._kernel import CutoffKind, Cutoffs, Heuristic, Strategy, ValueChoice, VariableChoice
from tamis.errors import ModelError
from tamis.model.domain import Domain, Value
from tamis.model.phases import Annotations, Phase, Restarts, phases_among
from tamis.parameters import Parameters, current_parameters
from tamis.solver.levels import Level
from tamis.spelling import suggestion

HEURISTICS = {
    "rotate": "four learning heuristics in turn, with restarts, nogoods and last conflict",
    "dom/deg": "the papers' smallest domain for its degree, with no restarts",
}
_ROTATION = (
    Heuristic.ARITY_AND_DOMAIN,
    Heuristic.PICK,
    Heuristic.WEIGHTED_DEGREE,
    Heuristic.FAILURE_RATE,
)
_MOST_THREADS = 1024
# The name of a heuristic, or the phases to follow.
Branching = str | Annotations


def require_threads(threads: object) -> None:
    if not (isinstance(threads, int) and 1 <= threads <= _MOST_THREADS):
        raise ModelError(f"threads must be from 1 to {_MOST_THREADS}, not {threads!r}")


@dataclass(frozen=True)
class Options:
    level: Level
    heuristic: Branching = "rotate"
    seed: int = 0
    threads: int = 1
    # A Dask client, or its scheduler's address.
    scheduler: object = None
    # For dac, the indices of the model's variables. Any that are left out follow.
    order: tuple[int, ...] = ()
    # Values to try first, by the variable's index.
    hint: tuple[tuple[int, Value], ...] = ()
    # The gap, as a fraction of the objective, at which optimisation may stop.
    gap: float = 0
    # Whether a named level is maintained under clause learning, in place of backtracking.
    learning: bool = False
    parameters: Parameters = field(default_factory=current_parameters)

    def __post_init__(self) -> None:
        if not isinstance(self.heuristic, tuple) and self.heuristic not in HEURISTICS:
            hint = suggestion(str(self.heuristic), HEURISTICS) or f": use {' or '.join(HEURISTICS)}"
            raise ModelError(f"there is no heuristic {self.heuristic!r}{hint}")
        if not isinstance(self.seed, int):
            raise ModelError(f"seed must be a whole number, not {self.seed!r}")
        if isinstance(self.gap, bool) or not (isinstance(self.gap, Real) and 0 <= self.gap <= 1):
            raise ModelError(f"gap is a fraction from 0 to 1, such as 0.05, not {self.gap!r}")
        if not isinstance(self.learning, bool):
            raise ModelError(f"learning must be True or False, not {self.learning!r}")
        if self.learning and self.heuristic == "dom/deg":
            raise ModelError("learning picks variables by their activity: leave out dom/deg")
        require_threads(self.threads)
        if self.threads > 1 and self.scheduler is not None:
            raise ModelError("give threads or a scheduler, not both: Dask's workers have their own")

    @property
    def is_parallel(self) -> bool:
        return self.threads > 1 or self.scheduler is not None

    @property
    def is_automatic(self) -> bool:
        """Whether the portfolio may choose methods. A search that is asked for is kept plain."""
        return self.level.name == "auto" and self.heuristic == "rotate"

    @property
    def learns(self) -> bool:
        """Whether clause learning may take part. It follows phases too."""
        return self.learning or (self.level.name == "auto" and self.heuristic != "dom/deg")

    @property
    def learns_with_level(self) -> bool:
        """Whether clause learning is the only search, and maintains the named level."""
        return self.learning and self.level.name != "auto"

    def for_worker(self, number: int = 0) -> Options:
        return replace(self, threads=1, scheduler=None, seed=self.seed + number)

    def strategy(self, initial_domains: Sequence[Domain] = ()) -> Strategy:
        """A warm start needs the domains in which its values are to be found."""
        parameters, seed = self.parameters, self.seed % 2**64
        if self.heuristic == "dom/deg":
            return Strategy(parameters, [Heuristic.DEGREE], seed)
        if isinstance(self.heuristic, str):
            strategy = Strategy(parameters, _ROTATION, seed)
            first, growth = parameters.first_restart_backtracks, parameters.restart_growth
            strategy.cutoffs = Cutoffs(CutoffKind["geometric"], first, growth)
            strategy.last_conflict_period = 1
            if self.is_automatic:
                strategy.last_conflict_period = parameters.last_conflict_period
                strategy.postponement = parameters.restart_postponement
                strategy.resumes = True
            return strategy
        strategy = Strategy(parameters, [Heuristic.WEIGHTED_DEGREE], seed)
        strategy.phases = [_kernel_phase(p, initial_domains) for p in phases_among(self.heuristic)]
        for restarts in self.heuristic:
            if isinstance(restarts, Restarts):
                strategy.cutoffs = Cutoffs(CutoffKind[restarts.kind], *restarts[1:])
        return strategy


def _kernel_phase(phase: Phase, initial_domains: Sequence[Domain]) -> _kernel.Phase:
    variables = [variable.index for variable in phase.variables]
    starts = zip(variables, phase.start, strict=bool(phase.start))
    return _kernel.Phase(
        variables,
        VariableChoice[phase.variable_choice],
        ValueChoice[phase.value_choice],
        [initial_domains[variable].find(value) for variable, value in starts],
    )

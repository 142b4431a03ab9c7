import enum
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from tamis.parameters import Parameters

# kernel/bindings/relations.cpp

class Coding:
    def __init__(self, runs: Sequence[tuple[int, int, int]], /) -> None: ...

class Relation:
    rows: int
    sizes: list[int]
    allowed: bool
    is_explicit: bool
    supports_bytes: float
    cells: NDArray[np.signedinteger[Any]]
    @staticmethod
    def from_truth_table(truth: NDArray[np.bool_], sizes: Sequence[int], /) -> Relation: ...
    def explicit(self, limit: float, /) -> Relation | None: ...
    def allows(self, tuples: Relation, timeout: float, /) -> NDArray[np.bool_]: ...
    def select(self, flags: NDArray[np.bool_], /) -> Relation: ...

def encode(
    cells: NDArray[np.signedinteger[Any]],
    codings: Sequence[Coding],
    targets: Sequence[int],
    sizes: Sequence[int],
    allowed: bool,
) -> Relation: ...

class Matrix:
    allowed_pairs: int
    @staticmethod
    def of(relation: Relation, /) -> Matrix: ...
    @staticmethod
    def from_truth_table(truth: NDArray[np.bool_], first: int, second: int, /) -> Matrix: ...
    def truth_table(self) -> NDArray[np.bool_]: ...

class TernaryRelation:
    LARGEST_DOMAIN: ClassVar[int]
    relation: Relation
    def __init__(self, relation: Relation, /) -> None: ...

def dual_graph(
    scopes: Sequence[Sequence[int]], least_shared: int, timeout: float, /
) -> list[list[int]]: ...
def minimal_dual_graph(
    scopes: Sequence[Sequence[int]], least_shared: int, timeout: float, /
) -> list[list[int]]: ...

# kernel/bindings/engine.cpp

UNLIMITED: int

class TimedOut(Exception): ...
class OverBudget(Exception): ...
class TooLarge(Exception): ...

class Comparison(enum.Enum):
    le = ...
    eq = ...
    ne = ...

class InitialDomain:
    def __init__(
        self, size: int, bounds_only: bool, offset: int, values: NDArray[np.int64], /
    ) -> None: ...

class ClauseWriter:
    """Writes each row of an array as a DIMACS clause, without the literals that are 0."""

    variables: int
    clauses: int
    def __init__(self, write: Callable[[bytes], object], variables: int, /) -> None: ...
    def new_variables(self, count: int, /) -> int:
        """The first of them. Raises OverflowError past 31 bits."""
    def add(self, clauses: NDArray[np.int32], /) -> None: ...
    def remove(self, clauses: NDArray[np.int32], /) -> None:
        """As DRAT's deletions."""
    def flush(self) -> None: ...

class Proof:
    """The log of one engine. Whoever gives it to a search or a level keeps it alive."""

    def __init__(
        self,
        engine: Engine,
        writer: ClauseWriter,
        equal: NDArray[np.int32],
        at_most: NDArray[np.int32],
        /,
    ) -> None:
        """Both have a literal for each value index, one variable after another."""
    def set_selectors(self, constraint: int, selectors: NDArray[np.int32], /) -> None: ...

class LevelOptions:
    size: int
    proof: Proof
    tables: list[int]
    variables: list[int]
    memory_limit: float
    explains: bool

class LevelStatistics:
    calls: int
    values_removed: int
    tuples_removed: int
    wipe_outs: int
    work: int

class Engine:
    depth: int
    checks: int
    work: int
    def __init__(self, shapes: Sequence[InitialDomain], portable: bool, /) -> None: ...
    def post_matrix(self, first: int, second: int, matrix: Matrix, directional: bool, /) -> int: ...
    def post_matrices(self, scopes: NDArray[np.int64], matrices: Sequence[Matrix], /) -> None:
        """One constraint for each row of two variables."""
    def post_linears(
        self,
        starts: NDArray[np.int64],
        variables: NDArray[np.int64],
        coefficients: NDArray[np.int64],
        comparisons: NDArray[np.int8],
        bounds: NDArray[np.int64],
        /,
    ) -> None:
        """Sum n has the terms `starts[n]:starts[n + 1]`. Comparisons are 0 le, 1 eq and 2 ne.

        A sum on Booleans that is a clause or an at-most-one is posted as that, so
        `assign_greedily` is only for sums from `post_linear`.
        """
    def post_clauses(
        self, starts: NDArray[np.int64], variables: NDArray[np.int64], signs: NDArray[np.bool_], /
    ) -> None:
        """A literal says that its variable is 1 if its sign is true, and 0 if not."""
    def post_allowed(self, scope: Sequence[int], relation: Relation, /) -> int: ...
    def post_forbidden(self, scope: Sequence[int], relation: Relation, /) -> int: ...
    def post_ternary(self, scope: Sequence[int], cube: TernaryRelation, /) -> int: ...
    def post_linear(
        self, scope: Sequence[int], weights: Sequence[int], comparison: Comparison, bound: int, /
    ) -> int: ...
    def post_all_different(
        self, scope: Sequence[int], keys: Sequence[NDArray[np.int32]], key_count: int, /
    ) -> int: ...
    def post_different_values(self, scope: Sequence[int], offsets: Sequence[int], /) -> int: ...
    def post_expression(
        self,
        scope: Sequence[int],
        steps: Sequence[tuple[str, int]],
        codes: Sequence[Sequence[int]],
        exact: Callable[[list[int], int, list[int]], list[bool]] | None,
    ) -> int: ...
    def post_predicate(
        self,
        scope: Sequence[int],
        test: Callable[[list[int], int, list[int]], list[bool]],
        few_tuples: float,
        /,
    ) -> int: ...
    def set_enabled(self, constraint: int, enabled: bool, /) -> None: ...
    def limit_creeping(self, runs: int, runs_per_constraint: int, /) -> None: ...
    def check_forward_only(self) -> None: ...
    def push(self) -> None: ...
    def pop(self) -> None: ...
    def keep(self, variable: int, flags: NDArray[np.bool_], /) -> bool: ...
    def keep_range(self, variable: int, first: int, last: int, /) -> bool: ...
    def present(self, variable: int, /) -> NDArray[np.bool_]: ...
    def removals(self) -> NDArray[np.int64]: ...
    def remove_again(self, removals: NDArray[np.int64], /) -> bool: ...
    def live_rows(self, constraint: int, /) -> NDArray[np.bool_]: ...
    def sizes(self) -> NDArray[np.int64]: ...
    def lows(self) -> NDArray[np.int64]: ...
    def highs(self) -> NDArray[np.int64]: ...
    def enforce(self) -> bool: ...
    def add_level(self, name: str, options: LevelOptions, /) -> int: ...
    def drop_level(self, level: int, /) -> None: ...
    def gate_level(self, level: int, /) -> None: ...
    def propagate(self) -> bool: ...
    def statistics(self, level: int, /) -> LevelStatistics: ...
    def set_budget(self, work: int, /) -> None: ...
    def set_timeout(self, seconds: float, /) -> None: ...
    def set_heartbeat(self, callback: Callable[[], None], /) -> None: ...

# kernel/bindings/levels.cpp

def count_lost_pairs(engine: Engine, level: int, /) -> int: ...
def tightened_pairs(engine: Engine, level: int, /) -> list[tuple[int, int, Matrix]]: ...
def post_matrix_bounds(engine: Engine, scope: Sequence[int], matrix: Matrix, /) -> int: ...
def weaken_to_bounds(engine: Engine, constraint: int, /) -> None: ...

# kernel/bindings/classes.cpp

NO_KEY: int

class Grouping:
    has_only_singletons: bool
    @staticmethod
    def pair(
        first: NDArray[np.int64], second: NDArray[np.int64], only_shared: bool, /
    ) -> list[Grouping]: ...

class Weighting:
    def __init__(self, weights: NDArray[np.int64], /) -> None: ...

def post_shift(engine: Engine, scope: Sequence[int], sign: int, offset: int, /) -> int: ...
def post_monotonic(
    engine: Engine,
    scope: Sequence[int],
    steps: Sequence[tuple[str, int]],
    rising: Sequence[bool],
    /,
) -> int: ...
def post_same_group(
    engine: Engine, scope: Sequence[int], first: Grouping, second: Grouping, /
) -> int: ...
def post_different_groups(
    engine: Engine, scope: Sequence[int], first: Grouping, second: Grouping, /
) -> int: ...
def post_weighted_groups(
    engine: Engine, scope: Sequence[int], weightings: Sequence[Weighting], bound: int, /
) -> int: ...

# kernel/bindings/compilation.cpp

# Each leaf's spans of value indices, and the gates' kinds, starts and children.
_Recording = tuple[NDArray[np.int64], NDArray[np.uint8], NDArray[np.int32], NDArray[np.int32]]

class CompilerParameters:
    backbone_work_per_mention: int
    vivification_work_per_mention: int
    most_elimination_work: int
    largest_eliminated_scope: int
    tree_depth_weight: float
    activity_weight: float
    most_branches: int
    longest_compiler_clause: int
    most_sum_states: int

class Compiler:
    counts: SearchCounts
    most_bits: int
    def __init__(
        self,
        engine: Engine,
        variables: Sequence[int],
        shown: Sequence[int],
        distinguishing: Sequence[int],
        counts_only: bool,
        most_bytes: float,
        strategy: Strategy,
        parameters: CompilerParameters,
        /,
    ) -> None: ...
    def run(self, until: int, node_limit: int, /) -> bool: ...
    def count(self) -> int: ...
    def recording(self) -> _Recording: ...

def min_fill_order(
    neighbours: Sequence[Sequence[int]], most_width: int, timeout: float, /
) -> list[int]: ...

class TreeSearch:
    def __init__(
        self,
        engine: Engine,
        variables: Sequence[int],
        parents: Sequence[int],
        separators: Sequence[Sequence[int]],
        first_only: bool,
        most_bytes: float,
        /,
    ) -> None: ...
    def add(self, scope: Sequence[int], relation: Relation, /) -> None: ...
    def run(self, until: int, /) -> bool: ...
    def first_solution(self) -> list[tuple[int, int]] | None: ...
    def count(self) -> int: ...
    def recording(self, shown: Sequence[int], /) -> _Recording: ...

# kernel/bindings/circuit.cpp

class Circuit:
    edges: int
    def __init__(
        self,
        offsets: NDArray[np.int32],
        leaf_starts: NDArray[np.int32],
        firsts: NDArray[np.int32],
        ends: NDArray[np.int32],
        kinds: NDArray[np.uint8],
        gate_starts: NDArray[np.int32],
        children: NDArray[np.int32],
        /,
    ) -> None: ...
    def arrays(self) -> tuple[NDArray[Any], ...]: ...
    def keep_supported(self, flags: NDArray[np.bool_]) -> bool: ...
    def count(self, weights: NDArray[np.int64], timeout: float, /) -> int: ...
    def counts_by_cell(self, weights: NDArray[np.int64], timeout: float, /) -> list[int]: ...
    def sample(
        self, weights: NDArray[np.int64], seed: int, rows: int, timeout: float, /
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]] | None: ...
    def minimise(
        self, weights: NDArray[np.int64], costs: NDArray[np.int64], /
    ) -> tuple[int, NDArray[np.int64], NDArray[np.int64]] | None: ...

# kernel/bindings/globals.cpp

def post_element(engine: Engine, scope: Sequence[int], start: int, /) -> int: ...
def post_extremum(engine: Engine, scope: Sequence[int], is_maximum: bool, /) -> int: ...
def post_count(
    engine: Engine, scope: Sequence[int], indices: Sequence[int], weights: Sequence[int], /
) -> int: ...
def post_cardinality(
    engine: Engine,
    scope: Sequence[int],
    maps: Sequence[Sequence[int]],
    map_of: Sequence[int],
    other: int,
    /,
) -> int: ...
def post_bin_loads(
    engine: Engine,
    scope: Sequence[int],
    maps: Sequence[Sequence[int]],
    map_of: Sequence[int],
    other: int,
    sizes: Sequence[int],
    /,
) -> int: ...
def post_packing_bound(
    engine: Engine, scope: Sequence[int], bins: Sequence[int], sizes: Sequence[int], /
) -> int: ...
def post_subcircuit(
    engine: Engine,
    scope: Sequence[int],
    maps: Sequence[Sequence[int]],
    map_of: Sequence[int],
    other: int,
    fewest: int,
    /,
) -> int: ...
def post_channel(
    engine: Engine,
    scope: Sequence[int],
    maps: Sequence[Sequence[int]],
    map_of: Sequence[int],
    other: int,
    /,
) -> int: ...
def post_parity(
    engine: Engine, scope: Sequence[int], rows: Sequence[Sequence[int]], odd: Sequence[int], /
) -> int: ...
def post_n_values(
    engine: Engine,
    scope: Sequence[int],
    maps: Sequence[Sequence[int]],
    map_of: Sequence[int],
    other: int,
    /,
) -> int: ...
def post_reified_linear(
    engine: Engine, scope: Sequence[int], weights: Sequence[int], bound: int, /
) -> int:
    """The last variable, a flag with no weight, says whether the sum is at most the bound."""

def post_product(engine: Engine, scope: Sequence[int], /) -> int:
    """`x * y == z`, on three different variables."""

def post_square(engine: Engine, scope: Sequence[int], /) -> int:
    """`x * x == z`."""

# A position in the scope, or -1 for none, and a constant to add.
_Term = tuple[int, int]
# Each task's start, length, end, height and presence.
_Tasks = Sequence[Sequence[_Term]]

def post_disjunctive(engine: Engine, scope: Sequence[int], tasks: _Tasks, /) -> int: ...
def post_cumulative(
    engine: Engine, scope: Sequence[int], tasks: _Tasks, capacity: _Term, /
) -> int: ...
def post_boxes(engine: Engine, scope: Sequence[int], tasks: _Tasks, axes: int, /) -> int: ...
def post_precedences(
    engine: Engine, scope: Sequence[int], tasks: _Tasks, pairs: Sequence[tuple[int, int, int]], /
) -> int:
    """A pair is two tasks, and the position in the scope of the Boolean that orders them."""

def serial_schedule(
    engine: Engine, resources: Sequence[int], implied: Sequence[int], urgency: float, /
) -> list[tuple[int, int]] | None:
    """Variables with value indices that place each task early, or None. It changes no domain."""

def post_different_rows(
    engine: Engine, scope: Sequence[int], rows: Sequence[Sequence[int]], /
) -> int: ...
def assign_greedily(engine: Engine, variables: Sequence[int], bounds: Sequence[int], /) -> None: ...

# kernel/bindings/relaxation.cpp

class LinearSystem:
    def __init__(
        self,
        engine: Engine,
        kinds: NDArray[np.int64],
        variables: NDArray[np.int64],
        values: NDArray[np.int64],
        /,
    ) -> None: ...
    def add_rows(
        self,
        starts: NDArray[np.int64],
        columns: NDArray[np.int64],
        coefficients: NDArray[np.int64],
        lowers: NDArray[np.int64],
        uppers: NDArray[np.int64],
        /,
    ) -> None: ...

class Relaxation:
    solves: int
    failures: int
    def __init__(
        self, engine: Engine, system: LinearSystem, cost: int, solve: Callable[..., object], /
    ) -> None: ...
    def set_guiding(self, guides: bool, /) -> None: ...
    def propagate(self) -> bool: ...

class Annealing:
    def __init__(
        self, engine: Engine, variables: Sequence[int], cost: int, sums: Sequence[int], seed: int, /
    ) -> None: ...
    def start(self, values: Sequence[int], cost: int, stated: int, /) -> list[int]: ...
    def run(self, region: Sequence[int], moves: int, uphill_rate: float, until: int, /) -> bool: ...
    def values(self) -> list[int]: ...

class LocalSearch:
    def __init__(self, engine: Engine, system: LinearSystem, cost: int, seed: int, /) -> None: ...
    def reset(self, indices: Sequence[int], /) -> None: ...
    def run(self, until: int, /) -> bool: ...
    def indices(self) -> list[int]: ...

# kernel/bindings/search.cpp

class Outcome(enum.Enum):
    SOLUTION = ...
    EXHAUSTED = ...
    SUSPENDED = ...

class Heuristic(enum.Enum):
    DEGREE = ...
    WEIGHTED_DEGREE = ...
    ARITY_AND_DOMAIN = ...
    FAILURE_RATE = ...
    PICK = ...

VariableChoice: Mapping[str, enum.Enum]
ValueChoice: Mapping[str, enum.Enum]

class Phase:
    """With a `start`, a value index or -1 for each variable, it only takes those that are left."""

    def __init__(
        self,
        variables: Sequence[int],
        variable: enum.Enum,
        value: enum.Enum,
        start: Sequence[int],
        /,
    ) -> None: ...

CutoffKind: Mapping[str, enum.Enum]

class Cutoffs:
    """The failures between restarts. Only a geometric sequence has a growth."""

    def __init__(self, kind: enum.Enum, scale: float, growth: float, /) -> None: ...

class Strategy:
    """At first it has no restarts, no last-conflict reasoning and no phases."""

    cutoffs: Cutoffs
    proof: Proof
    last_conflict_period: int
    postponement: float
    resumes: bool
    phases: Sequence[Phase]
    def __init__(
        self, parameters: Parameters, heuristics: Sequence[Heuristic], seed: int, /
    ) -> None: ...

class SearchCounts:
    nodes: int
    backtracks: int
    restarts: int
    solutions: int

class Search:
    counts: SearchCounts
    def next(self, until: int, node_limit: int, /) -> Outcome: ...
    def next_batch(
        self, rows: NDArray[np.int64], until: int, node_limit: int, /
    ) -> tuple[Outcome, int]:
        """Write further solutions, as value indices of the first variables, and say how many.

        The outcome is SOLUTION if the rows are full. A limit that is reached after the first row
        gives SUSPENDED, and is raised by the next call.
        """
    def exhaust(self, until: int, node_limit: int, /) -> Outcome: ...
    def leave(self) -> None: ...
    def hand_over(self, other: Search, /) -> None:
        """Once SUSPENDED, leave, and rule out for `other` all that this search has been through."""

class Restriction:
    """A variable's value index is from `first` to `last`, which may lie outside its domain."""

    def __init__(self, variable: int, first: int, last: int, /) -> None: ...
    @staticmethod
    def among(variable: int, flags: NDArray[np.bool_], /) -> Restriction:
        """Its value index is one whose flag is set. Not for a bounds-only variable."""

class SharedClauses:
    def __len__(self) -> int: ...

class CdclSearch(Search):
    """Clause learning on any domain. The engine's depth at construction is its root.

    Call `leave` before anything else changes the engine, after any outcome. Until the next call of
    `next`, the root may then be narrowed and constraints posted, but nothing relaxed: what was
    learnt is kept. For a bound that is to be taken back, assume it of a variable that the objective
    is tied to, or assume the flag of a reified sum.

    `next` straight after a solution goes on to another, and rules the first out for good. With
    `leave` or `assume` between them, the first stays a solution. Solutions differ on `variables`,
    which are decided before the `hidden` ones; pass all as `variables` unless enumerating.
    Of a strategy it reads the seed, the phases and the parameters, and with phases the cutoffs.
    """

    involvement: float
    glue: float
    reach: float
    core: list[int]
    """After EXHAUSTED, positions of assumptions that cannot all hold. Empty if none is to blame."""
    def __init__(
        self, engine: Engine, variables: Sequence[int], hidden: Sequence[int], strategy: Strategy, /
    ) -> None: ...
    def assume(self, assumptions: Sequence[Restriction], /) -> None:
        """Leave, and seek only solutions within all of these, until the next `assume`."""
    def add_clause(self, literals: Sequence[Restriction], /) -> None:
        """Leave, and for good seek only solutions within one of these at least.

        It binds this search, but what it implies at the root narrows the engine. A literal on a
        bounds-only variable may have only one bound.
        """
    def prefer(self, values: Sequence[int], /, lasting: bool = False) -> None:
        """Value indices to try first, by variable; -1 for none.

        Unless they are `lasting`, as the best solution's are in solution-guided search, each gives
        way to the value that its variable last had.
        """
    def hint(self, variables: Sequence[int], values: Sequence[int], /) -> None:
        """Leave, decide these value indices first for a few conflicts, and then prefer them."""
    def collect_clauses(self, most_literals: int, variables: int, /) -> None:
        """Keep for `take_clauses` the short learnt clauses that are on the first `variables`."""
    def take_clauses(self) -> SharedClauses: ...
    def add_clauses(self, clauses: SharedClauses, /) -> None:
        """Leave, and add for good the clauses of another search of the same model."""
    def set_relaxation(self, relaxation: Relaxation | None, /) -> None:
        """Leave, and propagate it from now on. The caller keeps it alive."""
    def maintain_levels(self, engine: Engine, /) -> None:
        """From now on maintain its engine's levels, which must have been added with `explains`."""

class SupportedValues:
    def __init__(
        self, engine: Engine, count: int, most_witness_words: int, strategy: Strategy, /
    ) -> None: ...
    def find_all(
        self, possible: NDArray[np.bool_], supported: NDArray[np.bool_], until: int, /
    ) -> Outcome: ...
    def find_one(self, possible: NDArray[np.bool_], until: int, /) -> Outcome: ...

class CoreFinder:
    def __init__(self, engine: Engine, strategy: Strategy, /) -> None: ...
    def refute(
        self, constraints: NDArray[np.int32], restrictions: Sequence[Restriction], until: int, /
    ) -> Outcome: ...
    def remaining(
        self,
        constraints: NDArray[np.int32],
        restrictions: Sequence[Restriction],
        variables: Sequence[int],
        /,
    ) -> list[list[int]]: ...
    @property
    def constraints(self) -> list[int]: ...
    @property
    def restrictions(self) -> list[int]: ...

class ExplanationRecorder:
    """While it lives, every removal and failure below the present depth is explained and kept."""

    def __init__(self, engine: Engine, /) -> None: ...
    def enforce(self) -> bool:
        """Enforce the engine's levels as clause learning would, and record what they do too."""
    def take(self) -> list[tuple[int, bool, list[tuple[int, list[int]]]]]:
        """The distinct explanations since the last call.

        Each has its constraint, or a negative number for all of them; whether its premises were
        true in time; and value indices by variable, of which no tuple may satisfy the constraint.
        All of them also stand behind a table that a level has deleted rows of.
        """

class BacktrackingSearch(Search):
    def __init__(
        self, engine: Engine, variables: Sequence[int], hidden: Sequence[int], strategy: Strategy, /
    ) -> None: ...
    def renew(self) -> None: ...
    def prefer(self, values: Sequence[int], /) -> None: ...

# kernel/bindings/text.cpp

def prepare_thread() -> int: ...
def outline_xml(
    data: bytes, names: list[str], least_size: int, /
) -> tuple[bytes, list[int], list[tuple[int, int, int]], int]: ...
def scan_tuples(
    data: bytes, start: int, end: int, bars: bool, cells: NDArray[Any]
) -> tuple[int, int, bool]: ...

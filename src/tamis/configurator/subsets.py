"""Decides whether a subset of some rules and choices has a solution, and if not finds a core."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from tamis import _kernel
from tamis._kernel import CoreFinder, Outcome, Restriction, Strategy
from tamis.api.results import Status
from tamis.api.solve import solve
from tamis.clock import Clock
from tamis.configurator.backend import allowed_by, flags_within, is_unary
from tamis.configurator.clauses import split_clauses
from tamis.configurator.records import Choice
from tamis.configurator.solvers import lowered
from tamis.errors import PredicateError
from tamis.model.constraints import Constraint, Predicate
from tamis.model.domain import Domain, Value
from tamis.model.expression import Variable
from tamis.model.model import Model
from tamis.parameters import current_parameters
from tamis.solver.levels import find_level
from tamis.solver.posting import build_engine
from tamis.transformations.options import LoweringOptions

# An exact lowering shares no auxiliary variable between constraints.
_APART = replace(find_level("gac"), lowering=LoweringOptions(merges=False))
# Each question brings new choices, whose restrictions must not pile up.
_MOST_KEPT_CHOICES = 1 << 12

Numbers = NDArray[np.int32]


class Subsets:
    """Tests subsets on one engine, where each rule and choice can be switched on by itself.

    Unary choices need not be among the `others`. If lowering cannot keep the constraints apart,
    each question is a solve of its own, and all that was asked about is the core.
    """

    def __init__(
        self, model: Model, rules: Collection[Choice], others: Iterable[Choice], clock: Clock
    ) -> None:
        self.rules = rules
        self._model = model.copy(constraints=())
        self._model.objective = None
        self._parameters = current_parameters()
        self._items = [*rules, *(choice for choice in others if _is_joining(choice))]
        self._position_of = dict(zip(self._items, range(len(self._items)), strict=True))
        self._restrictions: dict[Choice, Restriction] = {}
        self._simple_rules: list[Choice] = []  # on one variable or none
        self._finder: CoreFinder | None = None
        # Normalising would cut a large domain to a table's column, whether the table is on or not.
        if all(0 < len(d) <= self._parameters.largest_small_domain for d in model.domains):
            self._post(clock)

    def _post(self, clock: Clock) -> None:
        items, domains = self._items, self._model.domains
        clauses, others = split_clauses([item.constraint for item in items], domains, clock)
        # The pieces of a constraint have its name, which here is its position.
        named = [
            tolerant(items[at].constraint).named(str(at)) for at in others if _is_joining(items[at])
        ]
        flat = lowered(self._model.copy(constraints=named), _APART, clock)
        if flat.is_refuted or flat.initial_domains[: len(domains)] != domains:
            return
        if flat.domains[: len(domains)] != domains:
            return
        self._engine = build_engine(flat)
        clauses.post(self._engine)
        # By the engine's number. What only gives an auxiliary variable its domain has no owner.
        owners = [int(c.sources[0].label) if c.sources else -1 for c in flat.constraints]
        self._owners = np.concatenate([np.array(owners, np.int64), clauses.owners])
        self._by_owner = np.argsort(self._owners, kind="stable").astype(np.int32)
        self._starts = self._owners[self._by_owner].searchsorted(np.arange(len(items) + 1))
        self._simple_rules = [items[at] for at in others if not _is_joining(items[at])]
        self._finder = CoreFinder(self._engine, Strategy(self._parameters, [], 0))

    def position(self, rule: Choice) -> int:
        return self._position_of[rule]

    def covers(self, choices: Iterable[Choice]) -> bool:
        """Whether questions on these can be asked."""
        return all(choice in self._position_of or not _is_joining(choice) for choice in choices)

    def core(
        self,
        some: Sequence[Choice],
        with_rules: bool,
        clock: Clock,
        without: Collection[Choice] = (),
    ) -> list[Choice] | None:
        """A part with no solution of `some` and, if told, of the rules `without` a few.

        None if they have a solution.
        """
        clock.check()
        simple = self._simple_rules if with_rules else ()
        asked = [*some, *(rule for rule in simple if rule not in without)]
        for choice in asked:
            if not choice.constraint.scope and not choice.constraint.check(()):
                return [choice]
        if self._finder is not None:
            numbers, unary, restrictions = self._question(asked, with_rules, clock)
            if with_rules and without:
                is_on = np.ones(len(self._items) + 1, bool)  # the last for those with no owner
                is_on[list(map(self.position, without))] = False
                numbers = numbers[is_on[self._owners[numbers]]]
            until = self._engine.work + self._parameters.subset_search_work
            outcome = self._finder.refute(numbers, restrictions, until)
            if outcome is Outcome.SOLUTION:
                return None
            if outcome is Outcome.EXHAUSTED:
                owners = np.unique(self._owners[self._finder.constraints]).tolist()
                used = [unary[position] for position in self._finder.restrictions]
                return used + [self._items[owner] for owner in owners if owner >= 0]
        everything = [*some, *(rule for rule in self.rules if with_rules and rule not in without)]
        model = self._model.copy(constraints=[tolerant(c.constraint) for c in everything])
        status = solve(model, timeout=clock.left).status
        if status is Status.UNKNOWN:
            raise _kernel.TimedOut
        return everything if status is Status.UNSAT else None

    def remaining(
        self, some: Sequence[Choice], variables: Sequence[Variable], clock: Clock
    ) -> dict[Variable, Domain]:
        """What propagating `some`, which have a solution, leaves of the variables."""
        domains = self._model.domains
        if self._finder is None:
            unary = [tolerant(c.constraint) for c in some if is_unary(c.constraint)]
            on = {v: [c for c in unary if c.scope[0] is v] for v in variables}
            most = self._parameters.largest_small_domain
            small = (v for v in variables if len(domains[v.index]) <= most)
            return {v: allowed_by(on[v], domains[v.index], clock) for v in small}
        numbers, _, restrictions = self._question(some, False, clock)
        left = self._finder.remaining(numbers, restrictions, [v.index for v in variables])
        return {
            variable: Domain.of([domains[variable.index][at] for at in indices])
            for variable, indices in zip(variables, left, strict=True)
        }

    def _question(
        self, some: Sequence[Choice], with_rules: bool, clock: Clock
    ) -> tuple[Numbers, list[Choice], list[Restriction]]:
        """The engine's constraints, and the unary choices with their restrictions."""
        unary, positions = [], []
        for choice in some:
            if _is_joining(choice):
                positions.append(self._position_of[choice])
            elif choice.constraint.scope:
                unary.append(choice)
        firsts = np.append(0, self._starts[positions])
        ends = np.append(self._starts[len(self.rules) * with_rules], self._starts[1:][positions])
        lengths = ends - firsts
        places = np.repeat(ends - lengths.cumsum(), lengths) + np.arange(lengths.sum())
        self._engine.set_timeout(clock.left)
        return self._by_owner[places], unary, [self._restriction(c, clock) for c in unary]

    def _restriction(self, choice: Choice, clock: Clock) -> Restriction:
        if choice not in self._restrictions:
            if len(self._restrictions) > len(self._simple_rules) + _MOST_KEPT_CHOICES:
                self._restrictions.clear()
            variable = choice.constraint.scope[0].index
            declared = self._model.domains[variable]
            kept = allowed_by([tolerant(choice.constraint)], declared, clock)
            self._restrictions[choice] = (
                Restriction(variable, at := declared.find(kept[0]), at)
                if len(kept) == 1
                else Restriction.among(variable, flags_within(declared, kept))
            )
        return self._restrictions[choice]


def _is_joining(choice: Choice) -> bool:
    scope = choice.constraint.scope
    return len(scope) > 1 and (scope[0] is not scope[-1] or not is_unary(choice.constraint))


def tolerant(constraint: Constraint) -> Constraint:
    """Without the unary rule that guards it, a predicate may raise. It then excludes nothing."""
    if not isinstance(constraint, Predicate):
        return constraint

    def holds(*values: Value) -> bool:
        try:
            return constraint.check(values)
        except PredicateError:
            return True

    return Predicate(constraint.scope, holds, constraint.name)

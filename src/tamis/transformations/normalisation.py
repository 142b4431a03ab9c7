"""From a decomposed model to a flat one.

Unary constraints go into the domains, constraints on the same variables are merged, each of the
rest gets its propagator, and each large domain its representation.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence

from tamis.clock import Clock
from tamis.limits import while_there_is_room
from tamis.model.constraints import Clause, Constraint, Predicate, Table, program_of
from tamis.model.domain import Domain
from tamis.model.linear import LinearForm
from tamis.model.model import Model
from tamis.parameters import Parameters
from tamis.transformations import intensional
from tamis.transformations.classes.propagators import spread_holes
from tamis.transformations.flat_model import (
    DecomposedModel,
    FlatConstraint,
    FlatModel,
    Scope,
    Weakened,
)
from tamis.transformations.groups import lower_groups
from tamis.transformations.options import LoweringOptions, Needs
from tamis.transformations.propagator_selection import PropagatorSelector
from tamis.transformations.propagators import BOUNDS, Dedicated, Monotonic, Shift, Specialised
from tamis.transformations.tables import TableEncoder
from tamis.transformations.tasks import TaskConstraint
from tamis.transformations.unary import cut_to_columns, narrowed

# Constraints on the same variables, which are to become one.
_SameScope = list[Constraint]


def normalise(
    decomposed: DecomposedModel, options: LoweringOptions, parameters: Parameters, clock: Clock
) -> FlatModel:
    model, domains = decomposed.model, list(decomposed.model.domains)
    left = _absorb_unary(model, domains, parameters, clock) if all(domains) else None
    tables = [constraint for constraint in left or () if isinstance(constraint, Table)]
    if max(map(len, domains), default=0) > parameters.largest_small_domain:
        is_gac = options.includes_gac
        above = parameters.largest_small_domain if is_gac else parameters.largest_bitset_domain
        cut_to_columns(domains, tables, above, clock)
    if left is None or not all(domains):
        return FlatModel(decomposed, weakened=decomposed.weakened, is_refuted=True)

    encoder = TableEncoder()
    initial_domains = _initial_domains(model, domains, tables, encoder, parameters)
    flat = FlatModel(decomposed, domains, initial_domains)
    selector = PropagatorSelector(initial_domains, options, parameters, clock, encoder)
    _choose_propagators(flat, _by_scope(left, options), selector)
    if options.searches:
        flat.weakened.clear()
    _choose_bounds_only(flat, options, parameters)
    flat.bounds_only.update(cost.variable for cost in decomposed.costs)
    if model is not decomposed.stated:
        # One entry for all the pieces of a constraint, which have its name.
        entries = {entry.constraint: entry for entry in [*flat.weakened, *decomposed.weakened]}
        flat.weakened = list(entries.values())
    return flat


def _absorb_unary(
    model: Model, domains: list[Domain], parameters: Parameters, clock: Clock
) -> list[Constraint] | None:
    """Narrow `domains`, and return the constraints that are left. None on a wipe-out."""
    left = []
    known: dict[Hashable, Domain | None] = {}
    for constraint in model.constraints:
        scope = constraint.scope
        if not scope:
            if not constraint.check(()):
                return None
            continue
        is_unary = scope[0] is scope[-1] and len(set(scope)) == 1
        if is_unary and not isinstance(constraint, TaskConstraint):
            domain = domains[scope[0].index]
            key = domain, program_of(constraint) or constraint.template
            if key not in known:
                clock.check()
                known[key] = narrowed(domain, constraint, parameters, clock)
            if (narrower := known[key]) is not None:
                domains[scope[0].index] = narrower
                if not narrower:
                    return None
                continue
        left.append(constraint)
    return left


def _by_scope(constraints: list[Constraint], options: LoweringOptions) -> list[_SameScope]:
    # For search, watching each clause beats a table of their conjunction.
    apart = () if options.is_exact else Clause
    by_scope: dict[Hashable, _SameScope] = {}
    for constraint in constraints:
        key = frozenset(constraint.scope)
        is_merged = options.merges and len(key) > 1
        if isinstance(constraint, Specialised):
            is_merged = is_merged and constraint.merges
        if is_merged and not (isinstance(constraint, apart) and len(key) > 2):
            by_scope.setdefault(key, []).append(constraint)
        else:
            by_scope[len(by_scope)] = [constraint]
    return list(by_scope.values())


def _scope_of(constraint: Constraint) -> Scope:
    return tuple({variable.index: None for variable in constraint.scope})


def _initial_domains(
    model: Model,
    domains: list[Domain],
    tables: list[Table],
    encoder: TableEncoder,
    parameters: Parameters,
) -> list[Domain]:
    widest = parameters.largest_bitset_domain
    initial_domains = [
        Domain((domain.bounds,)) if len(domain) > widest and domain.intervals else domain
        for domain in domains
    ]
    if domains == model.domains:
        return initial_domains
    large = [table for table in tables if table.rows.cells.size > parameters.fewest_shared_cells]
    uses = Counter(encoder.first_like(table.rows) for table in large)
    shared = {v.index for t in large if uses[encoder.first_like(t.rows)] > 1 for v in t.scope}
    # A predicate must not see a value that a unary constraint has ruled out.
    shared -= {v.index for c in model.constraints if isinstance(c, Predicate) for v in c.scope}
    for variable in shared:
        declared = model.domains[variable]
        if len(declared) <= parameters.largest_small_domain:
            initial_domains[variable] = declared
    return initial_domains


def _choose_propagators(
    flat: FlatModel, by_scope: list[_SameScope], selector: PropagatorSelector
) -> None:
    needs = selector.options.needs
    alone = (same[0] for same in by_scope if len(same) == 1)
    of_groups = lower_groups(alone, selector) if needs is Needs.PROPAGATORS else {}
    needs_rows = _rows_test(needs, (_scope_of(same[0]) for same in by_scope))
    for same in while_there_is_room(by_scope):
        if (lowered := of_groups.get(same[0])) is not None and len(same) == 1:
            flat.constraints.append(lowered)
        else:
            scope = _scope_of(same[0])
            _lower_same_scope(flat, selector, scope, same, needs_rows(scope))


def _rows_test(needs: Needs, scopes: Iterable[Scope]) -> Callable[[Scope], bool]:
    if needs is not Needs.OVERLAPS:
        return lambda scope: needs is Needs.ROWS and len(scope) > 1
    wider: dict[int, set[int]] = {}
    for number, scope in enumerate(scopes):
        for variable in scope if len(scope) > 2 else ():
            wider.setdefault(variable, set()).add(number)

    def overlaps(scope: Scope) -> bool:
        if len(scope) != 2:
            return len(scope) > 2
        return not wider.get(scope[0], set()).isdisjoint(wider.get(scope[1], ()))

    return overlaps


def _lower_same_scope(
    flat: FlatModel, selector: PropagatorSelector, scope: Scope, same: _SameScope, as_rows: bool
) -> None:
    merged = selector.merged(same, scope, as_rows) if len(same) > 1 else None
    if merged is not None:
        flat.constraints.append(FlatConstraint(scope, merged.propagator, same, as_rows))
        return
    for constraint in same:
        own_scope = scope if constraint is same[0] else _scope_of(constraint)
        propagator, shortfall = selector.single(constraint, own_scope, as_rows)
        is_listed = as_rows and not shortfall
        flat.constraints.append(FlatConstraint(own_scope, propagator, (constraint,), is_listed))
        if len(same) > 1:
            shortfall = f"{shortfall or 'GAC'}, apart from the other constraints on its variables"
        if shortfall:
            flat.weakened.append(Weakened(constraint.label, shortfall))


def _needing_holes(constraint: FlatConstraint, options: LoweringOptions) -> Sequence[int]:
    """The variables from whose domains the propagator must be able to remove inner values."""
    scope, propagator, *_ = constraint
    if isinstance(propagator, Dedicated):
        if not propagator.needs_holes:
            return ()
        is_only_search = options.is_for_search and not options.lists_all_values
        if is_only_search and propagator.holes_for_search is not None:
            return [scope[at] for at in propagator.holes_for_search]
    is_bounds_sum = isinstance(propagator, LinearForm) and propagator.comparison != "ne"
    return () if is_bounds_sum or isinstance(propagator, Shift | Monotonic) else scope


def _choose_bounds_only(flat: FlatModel, options: LoweringOptions, parameters: Parameters) -> None:
    sizes = list(map(len, flat.initial_domains))
    large = [v for v, size in enumerate(sizes) if size > parameters.largest_small_domain]
    if not large:
        return
    needs_holes = set(options.with_holes)
    for constraint in flat.constraints:
        needs_holes.update(_needing_holes(constraint, options))
    if options.lists_all_values:
        constrained = {variable for scope, *_ in flat.constraints for variable in scope}
        # A level speaks of the user's values, and trying these too takes quadratic time.
        auxiliary = range(len(flat.stated.variables), len(sizes))
        wide = {v for v in auxiliary if sizes[v] > parameters.largest_compiled_domain}
        needs_holes |= constrained - wide
    for shift in spread_holes(flat, needs_holes, parameters):
        flat.weakened.append(Weakened(shift.sources[0].label, BOUNDS))
    for variable in large:
        initial, domain = flat.initial_domains[variable], flat.domains[variable]
        can_be_bitset = sizes[variable] <= parameters.largest_bitset_domain
        if initial.is_text or (variable in needs_holes and can_be_bitset):
            continue
        flat.bounds_only.add(variable)
        if initial != domain:
            flat.constraints.append(FlatConstraint((variable,), intensional.membership(domain), ()))
        if options.lists_all_values and variable in needs_holes:
            name = flat.model.variables[variable].name
            flat.weakened.append(Weakened(f"the domain of {name}", "propagation on its bounds"))

"""The tuning constants of lowering, search and configuration. None of them changes an answer.

Work is in the kernel's counted steps, each about one operation on a word.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple


class Parameters(NamedTuple):
    # Domains

    # A domain up to this size is always a bitset, and a larger one where a constraint needs holes.
    largest_small_domain: int = 1 << 12
    # A larger domain keeps only its bounds.
    largest_bitset_domain: int = 1 << 22
    # When `auto` solves, sums stop moving those in small steps after so many runs of propagators
    # in one fixpoint, and so many more for each constraint.
    creeping_runs: int = 2000
    creeping_runs_per_constraint: int = 50

    # Tabulation

    # The most tuples into which an expression, a predicate or a table's wildcards are listed: when
    # a level's exact closure is wanted, and when only the speed of search matters.
    most_tuples: int = 1 << 20
    most_tuples_for_search: int = 1 << 18
    most_predicate_calls: int = 1 << 20
    most_predicate_calls_for_search: int = 1 << 16
    # One that is not listed gets GAC once so few tuples are left. Search does best to wait longer.
    few_predicate_tuples: int = 256
    few_predicate_tuples_for_search: int = 8
    most_pairs: int = 1 << 22
    # Up to this many pairs a bit matrix beats any other propagator.
    small_matrix_pairs: int = 1 << 14
    # So it does up to this many times more, if one of the domains fits a word.
    narrow_matrix_factor: int = 16
    # A larger matrix is built for a table only if it has no more bits than this for each row.
    matrix_bits_per_row: int = 1 << 10
    # Linear pairs get at most this many distinct matrices, the most shared first.
    most_linear_matrices: int = 256
    # Fewer rows fit one word of Compact-Table, which is as fast and can take part in a level.
    fewest_ternary_rows: int = 65
    # The memory for the support bitsets of a forbidden table.
    most_support_bytes: int = 1 << 28
    # Sharing a table with more cells saves more than narrower initial domains would.
    fewest_shared_cells: int = 1 << 12
    # All-different by matching takes a bit for each variable and value.
    most_matching_bits: int = 1 << 26

    # Proofs

    # Where the kernel enforces more than unit propagation on a proof's formula, the proof lists
    # the constraint up to this many tuples: for a level's exact closure, and for search. A table
    # may have this many for each of its rows.
    most_derived_tuples: int = 1 << 16
    most_derived_tuples_for_search: int = 1 << 12
    derived_tuples_per_row: int = 16
    # Variables that must differ are refuted by counting up to this many values, in n⁴/4 lemmas.
    most_proved_holes: int = 64

    # Teng's classes

    # The values in all the groupings of one model, at about 16 bytes each.
    most_grouped_values: int = 1 << 26
    # The pairs into which a table's wildcards are expanded, to find its class.
    most_expanded_pairs: int = 1 << 22
    # An expression whose form shows no class is classified by its pairs, up to this many.
    most_classified_pairs: int = 1 << 14

    # Decomposition of constraints

    # A propositional formula becomes clauses, if they are at most so many for each of its steps.
    most_clauses_per_step: int = 16
    # For search, a choice between inequalities is decomposed past this many tuples.
    most_choice_tuples: int = 1 << 10
    # A global constraint is tabulated by calls to its check, which is slow.
    most_global_checks: int = 1 << 13
    # For search, an expression on more than `few_variables` is tabulated up to `most_wide_tuples`.
    few_variables: int = 4
    most_wide_tuples: int = 1 << 12
    # The most tuples of a subexpression that is tabulated: a function of one variable or of
    # auxiliary ones, a term on two, and a term on which bounds reasoning loses little.
    most_function_tuples: int = 1 << 16
    most_term_tuples: int = 1 << 12
    most_bounds_term_tuples: int = 1 << 8
    # A multiple of one variable keeps its gaps up to this many values.
    most_exact_view_values: int = 1 << 12
    # This many terms that test for one value become a count.
    fewest_counted_terms: int = 3
    # Parity equations are solved together up to this many equations times variables.
    most_parity_bits: int = 1 << 18
    # A Boolean times a variable with more values becomes an element constraint.
    largest_tabulated_factor: int = 64

    # Scheduling

    # Search gets a Boolean for the order of each pair, on a machine with up to this many tasks,
    # until the model has `most_ordered_pairs` of them.
    most_ordered_tasks: int = 64
    most_ordered_pairs: int = 30_000
    # Up to this many boxes get a Boolean for each way in which two can lie apart.
    most_ordered_boxes: int = 40
    # A resource with up to this many tasks is searched for pairs that cannot share it.
    most_paired_tasks: int = 200
    # Schedule generation orders tasks by earliest start for 0, by latest start for 1, or between.
    schedule_urgencies: tuple[float, ...] = (0, 1, 0.5)

    # Backtracking

    first_restart_backtracks: float = 10
    restart_growth: float = 1.1
    # `auto` puts a restart off while the rest of the tree looks less than this multiple of all
    # its search so far.
    restart_postponement: float = 20.0
    # It follows the last conflict in one run of so many. With no structure that costs many nodes.
    last_conflict_period: int = 3
    # Backtracking runs alone until it has done both this much work and this many backtracks.
    opening_work: int = 3_000_000
    opening_backtracks: int = 20
    # Up to this many variables, scanning them at each decision costs less than a tournament tree.
    most_variables_scanned: int = 4096
    # A value is chosen by its promise in a domain up to this size, and this far above the mean
    # depth of the failures, which has this rate.
    largest_promise_domain: int = 256
    promise_depth_margin: float = 2
    failure_depth_rate: float = 1 / 256

    # Clause learning

    # Restarts follow Luby's sequence in this unit, and then the glue, in periods that double.
    luby_conflicts: int = 64
    first_mode_conflicts: int = 1000
    # By glue, it restarts once the recent mean passes the usual one by this factor.
    restart_glue_margin: float = 1.1
    recent_glue_rate: float = 1 / 32
    usual_glue_rate: float = 1 / 4096
    least_restart_conflicts: int = 8
    # The rate of the means that decide its share of the portfolio.
    conflict_mean_rate: float = 1 / 512
    # At this many learnt clauses half are forgotten, but for those of little glue, and it grows.
    first_clause_limit: int = 2000
    clause_limit_step: int = 200
    lasting_glue: int = 2
    activity_decay: float = 0.95
    # What a bounds-only variable gains from a conflict, where others gain 1. A decision on an order
    # between two times rules out more than one on a time.
    bound_activity_share: float = 0.1
    # A large domain is halved, not tried value by value, once this many clauses have bounded it.
    conflicts_before_bisection: int = 8
    # A hint comes before all other decisions for this many conflicts.
    hint_conflicts: int = 20

    # Enumeration

    # A batch doubles up to this many solutions, and this many values to check.
    most_batch_solutions: int = 1 << 12
    most_batch_cells: int = 1 << 20
    # A batch that is not full is delivered after this much work.
    batch_work: int = 1_000_000

    # The portfolio

    first_turn_work: int = 4_000_000
    turn_growth: float = 1.3
    optimisation_turn_growth: float = 1.2
    # The complete methods' shares are divided by the greatest of them, or by this if it is less.
    greatest_complete_share: float = 4.0
    # Components with no more tuples are solved together, to save the set-up of each.
    small_component_tuples: int = 1 << 12
    # About what a step in Python costs.
    python_step_work: int = 400
    # Learning gets its least share when a conflict involves more than `wide_conflict_variables` of
    # the variables, or more than both `deep_conflict_decisions` of the decisions and
    # `deep_conflict_variables` of the variables. It gets its greatest below
    # `shallow_conflict_decisions`.
    wide_conflict_variables: float = 0.25
    deep_conflict_decisions: float = 0.8
    deep_conflict_variables: float = 0.05
    shallow_conflict_decisions: float = 0.6
    least_learning_share: float = 0.05
    usual_learning_share: float = 0.7
    greatest_learning_share: float = 3.0
    # With an objective, backtracking gets only this while learning does well.
    optimising_backtracking_share: float = 0.7
    # An objective's sum brings most variables into each conflict, and its clauses may still pay.
    least_optimising_learning_share: float = 0.6
    # After this much work with no solution, every other turn ignores what values cost.
    work_for_a_cheap_solution: int = 30_000_000
    # Threads pass on the learnt clauses that have at most this many literals.
    longest_shared_clause: int = 3
    # The nodes for completing a hint, beside one for each variable.
    hint_nodes: int = 1000
    # Finding a minimal core may take this much work, and this multiple of the refutation's.
    least_core_work: int = 300_000_000
    core_work_multiple: int = 10

    # Preprocessing

    # Matching finds nothing that a clique's pairs miss unless few values are left over.
    most_values_per_clique_variable: float = 1.5
    # The budget of pairwise consistency, about ten times the cost of reading the tables.
    least_pairwise_work: int = 2_000_000
    pairwise_work_per_cell: int = 40
    # Each of these levels is tried after so much work, and may add a share of it.
    later_levels: tuple[tuple[str, int], ...] = (("maxrpc", 40_000_000), ("sac", 150_000_000))
    later_level_share: float = 0.15
    # The second thread of a portfolio tries them this many times sooner, and the third again.
    later_level_speedup: int = 4

    # Tree decomposition

    # Tight tables can make a wide decomposition cheap, but hardly one wider than this.
    most_width: int = 40
    largest_compiled_domain: int = 1 << 16
    # Its tables and caches. Past this, search takes over.
    decomposition_megabytes: float = 1000
    # What finding one costs for each variable of each scope, and how much less on a small graph.
    decomposing_work: int = 20_000
    small_graph_discount: int = 8
    # Ordering by tightness takes the variables times all the scopes in steps.
    most_ordering_steps: int = 1 << 14
    ordering_beam_width: int = 12
    # The terms of the estimate of its work.
    work_per_visit: int = 30
    work_per_reading: int = 4
    work_per_cell: int = 12
    # Estimates of about a minute, and about a day.
    feasible_work: float = 3e10
    hopeless_work: float = 1e14
    # An estimate is no longer believed once the work has passed it this many times.
    estimate_tolerance: int = 4
    greatest_decomposition_share: float = 8.0
    least_decomposition_share: float = 0.1
    # For gic, a diagram settles all values at once, so it gets longer turns where it is feasible.
    first_gic_turn_work: int = 10_000_000
    feasible_diagram_share: float = 4.0
    infeasible_diagram_share: float = 0.5

    # The top-down compiler

    # It gets a head start if this share of the variables is Boolean, and tables are few.
    boolean_share: float = 0.9
    # Otherwise its share of a count is the greatest while it counts more solutions than nodes.
    greatest_compiler_share: float = 8.0
    least_compiler_share: float = 0.25
    posting_work: int = 1000
    compiler_turn_work: int = 30_000_000
    # The budgets for backbones and for shortening clauses, for each variable of each scope.
    backbone_work_per_mention: int = 200
    vivification_work_per_mention: int = 6000
    # What is not eliminated within this work forms one bag. A wider scope is a vertex of its own.
    most_elimination_work: int = 300_000_000
    largest_eliminated_scope: int = 32
    # A variable's score gains 1 for each constraint on it, and these for its depth and a conflict.
    tree_depth_weight: float = 100.0
    activity_weight: float = 1.0
    # A domain up to this size gets a branch for each value, and a larger one is split in two.
    most_branches: int = 16
    longest_compiler_clause: int = 64
    # A component of one sum is solved by its partial totals, unless they are more than this.
    most_sum_states: int = 1 << 22
    # The linear relaxation

    # It is built once search has done this much work for each variable of each scope, and this
    # much in all, which is about what loading HiGHS takes.
    linearising_work: int = 500
    least_work_before_relaxing: int = 8_000_000
    # Constraints past this many coefficients are left out. Cuts may add as many again.
    most_relaxation_entries: int = 400_000
    most_indicators_per_variable: int = 256
    most_relaxed_pairs: int = 1 << 12
    most_relaxed_tuples: int = 400
    # A table on so many variables of two values is relaxed by its clauses.
    most_clausal_arity: int = 8
    # The rows for each side of a function's convex hull.
    most_hull_facets: int = 32
    # Violated rows enter the LP this many at a time, or half as many as it has.
    most_rows_added: int = 200
    # Rounds of cuts at the first root and at later ones. A round that raises the objective by less
    # than this fraction of the gap counts as several.
    first_cut_rounds: int = 50
    later_cut_rounds: int = 2
    least_cut_gain: float = 0.01
    idle_cut_round_weight: int = 15
    first_root_work: int = 300_000_000
    most_cuts_per_round: int = 20
    # A Gomory cut may have this many columns, and a tenth of all.
    longest_cut: int = 100
    # A rounding cut adds up so many rows at most, and a round of them reads so many entries.
    most_aggregated_rows: int = 6
    most_rounding_steps: int = 20_000
    # The model of HiGHS's work: a call from the kernel, a run, the iterations that its set-up is
    # worth, an iteration, its part for each row and column, and an entry in NumPy.
    lp_call_work: int = 30_000
    lp_run_work: int = 80_000
    lp_run_iterations: int = 10
    lp_iteration_work: int = 4000
    lp_iteration_work_per_line: int = 10
    lp_entry_work: int = 3
    # HiGHS is stopped after about this much work, to look at the clock.
    lp_slice_work: int = 60_000_000
    # Dense factors make iterations far dearer than that model, so a slice also ends by the clock.
    lp_slice_seconds: float = 0.4
    # HiGHS ignores the clock while it factorises, which from here on can take seconds.
    fewest_rows_for_lp_thread: int = 1500
    # A turn of the LP is this multiple of its first root's work at least, so that a dive can end.
    least_lp_turn_in_roots: float = 3.0
    # The relaxation is the model if it states this fraction of the constraints in full.
    linear_coverage: float = 0.9
    # The share of search guided by the LP, by the fraction of the gap that its root closes: for a
    # model that is linear, and for another.
    linear_lp_shares: tuple[tuple[float, float], ...] = ((0.5, 12.0), (0.1, 2.0), (-1e9, 0.3))
    other_lp_shares: tuple[tuple[float, float], ...] = ((0.8, 3.0), (0.4, 0.7), (0.05, 0.15))
    # It has at most this share, and a quarter of it if the model is not linear, once fewer than
    # this fraction of so many solves have pruned.
    idle_lp_share: float = 0.5
    least_lp_failures: float = 0.1
    fewest_judged_lp_solves: int = 150
    # The same holds after this much work with no better solution, while the gap is wider than this.
    most_fruitless_lp_work: int = 200_000_000
    # On a linear model it has the trusted share until this much work is fruitless, since a poor
    # solution makes the best bound look weak.
    lp_trial_work: int = 50_000_000
    widest_lp_gap: float = 0.15
    # From this share on, clause learning and neighbourhood search also use the LP.
    trusted_lp_share: float = 2.0
    # Without an objective, the LP and local search need this fraction of the scopes to be sums.
    least_sums_for_satisfaction: float = 0.5
    satisfaction_lp_share: float = 0.5

    # Core-guided search

    most_cores: int = 2000
    greatest_core_sum: int = 1 << 32
    fewest_core_terms: int = 4
    # Its share doubles in a turn that closes this fraction of its gap, and otherwise decays.
    useful_core_progress: float = 0.08
    first_core_share: float = 1.0
    least_core_share: float = 0.1
    greatest_core_share: float = 4.0
    core_share_decay: float = 0.6
    # The nodes for each try at dropping one assumption from a core.
    core_shrinking_nodes: int = 30
    longest_shrunk_core: int = 30

    # Local search

    least_local_search_share: float = 0.03
    # Its least share once only one cost is left to try.
    flat_local_search_share: float = 0.7
    local_search_patience: int = 4
    # Its share is multiplied by this while the LP dominates.
    share_beside_lp: float = 0.3

    # Objective probing

    # It runs after this many solutions, and waits twice as long each time that it does not pay.
    fewest_solutions_before_probing: int = 4
    most_solutions_before_probing: int = 64
    # It pauses while it has done more than this multiple of the other methods' work.
    most_probing_work: float = 0.5
    # The gain asked for is divided by these after a refutation, and after a probe with no answer.
    refuted_probe_divisor: int = 2
    unanswered_probe_divisor: int = 8

    # Large neighbourhood search

    lns_nodes: int = 300
    lns_work: int = 5_000_000
    # Its share of the turns decays while it finds nothing, and doubles while it gains the most.
    lns_share_decay: float = 0.7
    least_lns_share: float = 0.2
    successful_lns_share: float = 2.0
    greatest_lns_share: float = 8.0
    # It keeps this share while learnt clauses span so many decisions that no proof is in sight.
    share_far_from_a_proof: float = 1.2
    hopeless_glue: float = 30
    # The fraction of the variables that is freed, and its change after a neighbourhood that was
    # searched to the end, or not.
    first_neighbourhood: float = 0.15
    least_neighbourhood: float = 0.002
    greatest_neighbourhood: float = 0.95
    least_greedy_neighbourhood: float = 0.03
    neighbourhood_growth: float = 1.1
    neighbourhood_shrinkage: float = 0.85
    # A connected neighbourhood takes at most this many variables from one constraint.
    most_neighbours_per_constraint: int = 8
    # A variable with more values is taken for a time or an amount, which need not be kept exactly.
    largest_narrow_domain: int = 64
    # A neighbourhood that propagation refutes is widened by its core this many times.
    core_widenings: int = 2
    # A greedy repair stops fixing variables once this many have failed.
    most_failed_fixings: int = 3
    # The decay of an operator's gains, and the least chance that it keeps, beside 1 for the best.
    operator_gain_decay: float = 0.8
    least_operator_chance: float = 0.2

    # Simulated annealing

    # It builds an engine of its own, so it waits. Its share then follows the rules above.
    work_before_annealing: int = 200_000_000
    moves_per_region_variable: int = 3
    # The first run has so many moves for each variable, and each later one is longer.
    first_moves_per_variable: int = 20
    annealing_growth: float = 1.5
    # At the start of a run, up to this fraction of the moves raise the cost.
    uphill_rate: float = 0.03

    # Threads and clusters

    # A component is counted on one thread, and split only if it takes more work than this.
    work_before_splitting: int = 30_000_000
    # Subproblems differ much in difficulty, and so many for each worker even that out.
    subproblems_per_worker: int = 24
    # Most halves of a tight problem fail at once, and splitting must not become the search itself.
    splits_per_subproblem: int = 8
    # Threads wait once the reader is this many items behind, which keeps an enumeration lazy.
    most_queued_results: int = 16
    thread_poll_seconds: float = 0.1
    cluster_poll_seconds: float = 0.2
    # After a limit, running tasks get this long to return what they have.
    cluster_grace_seconds: float = 1.0
    connection_seconds: float = 5
    worker_wait_seconds: float = 30

    # The configurator

    # Compiling goes in slices, between which the time limit is looked at. A search that takes
    # longer has stalled, unless it is also less than the cost of starting to compile, which is so
    # much for each variable and constraint.
    configurator_slice_work: int = 50_000_000
    compile_setup_work: int = 10_000
    # A block of up to so many variables and constraints is compiled after its first search, with
    # a little work and so many times that of the search.
    largest_block_compiled_at_once: int = 1000
    least_first_compile_work: int = 1_000_000
    first_compile_factor: int = 50
    # The most that compiling gets then, or before a count under choices goes without it.
    configurator_compile_work: int = 1_000_000_000
    configurator_megabytes: float = 1000
    # Steps use a circuit if it is this small, or if a pass over it is less work than a search.
    few_circuit_edges: int = 20_000
    work_per_circuit_edge: int = 4
    most_stored_closures: int = 16
    most_witness_words: int = 1 << 21
    # Past this much search on a subset of the constraints, the portfolio takes over.
    subset_search_work: int = 300_000_000
    # Disabled constraints still cost memory, so the engine is rebuilt once they are the most.
    few_disabled_constraints: int = 64
    # Blocks kept beside the one in use, so that undoing a constraint seldom builds one.
    spare_blocks: int = 3
    # Counted supports cost Python objects for each value. Past these the kernel does better.
    largest_counted_domain: int = 1 << 14
    most_counted_values: int = 1 << 21
    largest_counted_arity: int = 64
    most_counted_tuples: int = 1 << 22
    largest_counted_table_arity: int = 22


_DEFAULTS = Parameters()
_CURRENT: ContextVar[Parameters] = ContextVar("parameters", default=_DEFAULTS)


def current_parameters() -> Parameters:
    """Those that a job takes when it starts, and passes to all its parts."""
    return _CURRENT.get()


@contextmanager
def changed_parameters(**changes: Any) -> Iterator[None]:
    """For tests and benchmarks: change fields for the jobs that start within a `with` block."""
    token = _CURRENT.set(_CURRENT.get()._replace(**changes))
    try:
        yield
    finally:
        _CURRENT.reset(token)

// The searches' tuning constants, which Python passes in from `tamis.parameters`. That says what
// each means.
#pragma once

#include "core/bits.hpp"

namespace tamis {

struct SearchParameters {
  // Backtracking.
  Index most_variables_scanned;
  Index largest_promise_domain;
  double promise_depth_margin;
  double failure_depth_rate;
  // Clause learning.
  Index luby_conflicts;
  Index first_mode_conflicts;
  Index least_restart_conflicts;
  double restart_glue_margin;
  double recent_glue_rate;
  double usual_glue_rate;
  double conflict_mean_rate;
  Index first_clause_limit;
  Index clause_limit_step;
  Index lasting_glue;
  double activity_decay;
  double bound_activity_share;
  Index conflicts_before_bisection;
  Index hint_conflicts;
};

}  // namespace tamis

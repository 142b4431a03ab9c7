// Search that learns a clause from each failure and jumps back by it: conflict-driven clause
// learning on bounds and sets of values (Katsirelos and Bacchus, 2005; Ohrimenko, Stuckey and
// Codish, 2009). It maintains the constraints' own propagation and, if asked, the levels.
//
// A decision comes from the first of these that has one: the assumptions, the hint, the user's
// phases, a relaxation, and the activities. Solutions are enumerated with no clause for each
// (Gebser, Kaufmann, Neumann and Schaub, 2007): the last decision is refuted, and no jump goes
// above a refutation.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "learning/conflict_analysis.hpp"
#include "relaxation/relaxation.hpp"
#include "search/activity_selector.hpp"
#include "search/restart_policy.hpp"
#include "search/restriction.hpp"
#include "search/search.hpp"
#include "search/strategy.hpp"
#include "search/value_selector.hpp"

namespace tamis {

// Learnt clauses on their way between searches of one model, each as the premises that it forbids.
struct SharedClauses {
  std::vector<std::vector<Premise>> nogoods;
};

// The network's depth at construction is the root. While the search has left, the root may be
// narrowed and constraints added or tightened, but nothing relaxed.
class CdclSearch final : public Search {
 public:
  // Solutions differ on `variables`; the `hidden` ones only have to have some value.
  CdclSearch(Network& network, const std::vector<int>& variables, const std::vector<int>& hidden,
             Strategy strategy);
  ~CdclSearch() override;

  Outcome next(Work until, Index node_limit) override;
  void leave() override;

  // Leaves, and from now on seeks only solutions within these restrictions.
  void assume(const std::vector<Restriction>& assumptions);
  // Once exhausted: the positions of some assumptions under which no further solution exists.
  [[nodiscard]] const std::vector<int>& core() const { return core_; }
  [[nodiscard]] const ClauseDatabase& learnt() const { return learnt_; }
  // Leaves, and from now on seeks only solutions within at least one of these restrictions.
  void add_clause(const std::vector<Restriction>& literals);

  // From now on keeps the learnt clauses of at most so many literals, all on the first `variables`.
  void collect_clauses(int most_literals, int variables) {
    most_shared_literals_ = most_literals;
    shared_variables_ = variables;
  }
  [[nodiscard]] SharedClauses take_clauses() { return std::exchange(collected_, {}); }
  // Leaves, and adds another search's clauses for good.
  void add_clauses(const SharedClauses& clauses);

  void prefer(const std::vector<Index>& values, bool lasting) { values_.prefer(values, lasting); }
  // Decides these first, in order, for the next few conflicts, and prefers them after that.
  void hint(const std::vector<int>& variables, const std::vector<Index>& values);
  // Leaves, and from now on also propagates this relaxation, or none.
  void set_relaxation(Relaxation* relaxation);
  // From now on also maintains the network's levels.
  void maintain(Levels& levels) {
    levels_ = &levels;
    analysis_.set_levels(levels_);
  }

  // The share of the decisions above a failure that its clause involves, lately. Near 1, a clause
  // says no more than backtracking knows anyway.
  [[nodiscard]] double involvement() const { return mean_glue_ / mean_depth_; }
  // How many decisions that is.
  [[nodiscard]] double glue() const { return mean_glue_; }
  // The share of the variables that take part in a failure, lately. Clauses prune elsewhere in the
  // tree only if that is small.
  [[nodiscard]] double reach() const { return mean_reach_ / mean_variables_; }

 private:
  struct Assumption {
    Restriction restriction;
    int position;
  };
  // One for each depth below the root.
  struct Step {
    Decision decision;
    int assumption;  // its place in `assumptions_`, or -1
    int hints_done;
  };
  struct Refutation {
    Decision decision;
    int steps_above;
  };

  [[nodiscard]] int steps() const { return static_cast<int>(branch_.size()); }
  [[nodiscard]] Restriction restriction_of(const Step& step) const;
  [[nodiscard]] std::vector<Nogood> refuted() const override;
  void forbid(const Nogood& nogood) override;
  void enter();
  void recover();
  void refute_last_shown(int most_steps);
  void note_conflict();
  void collect_clause();
  void restart();
  void jump_to(int kept_steps);
  bool assume_next();
  void find_core(int assumption);
  [[nodiscard]] std::optional<Decision> choose();
  [[nodiscard]] std::optional<Decision> hinted_decision();
  [[nodiscard]] std::optional<Decision> relaxation_decision(int variable);
  void push(const Step& step);

  Domains& domains_;
  Strategy strategy_;
  const SearchParameters& parameters_;
  int root_depth_;
  ClauseDatabase learnt_;
  ConflictAnalysis analysis_;
  RestartPolicy restarts_;
  Index clause_limit_;

  std::vector<double> activities_;
  double bump_ = 1;
  ActivitySelector shown_;
  ActivitySelector hidden_;
  std::vector<bool> is_hidden_;
  AnnotationBrancher brancher_;
  Relaxation* relaxation_ = nullptr;
  Levels* levels_ = nullptr;
  ValueSelector values_;
  std::vector<Decision> hints_;
  int hints_done_ = 0;
  Index hint_until_ = 0;

  std::vector<Assumption> assumptions_;
  int assumptions_done_ = 0;
  int assumed_steps_ = 0;
  std::vector<int> core_;
  std::vector<Step> branch_;
  // Decisions below which all solutions have been given. No jump goes above the last.
  std::vector<Refutation> refutations_;
  // The clauses have seen the entries of the log before this one.
  int log_seen_ = 0;

  SharedClauses collected_;
  int most_shared_literals_ = 0;
  int shared_variables_ = 0;

  double mean_glue_ = 1;
  double mean_depth_ = 1;
  double mean_reach_ = 0;
  double mean_variables_ = 1;
  bool has_entered_ = false;
  bool holds_ = true;
  bool is_at_solution_ = false;
  bool is_exhausted_ = false;  // under these assumptions
  bool is_refuted_ = false;    // under any
};

}  // namespace tamis

#include "search/cdcl_search.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace tamis {
namespace {

constexpr double kLargestBump = 1e100;

// Until the first conflicts, the variables with the most constraints come first.
std::vector<double> first_activities(const Network& network) {
  constexpr double kTieBreak = 1e-6;
  std::vector<double> activities;
  activities.reserve(network.domains.count());
  for (int variable = 0; variable < network.domains.count(); ++variable) {
    activities.push_back(kTieBreak * static_cast<double>(network.constraints_on(variable).size()));
  }
  return activities;
}

}  // namespace

CdclSearch::CdclSearch(Network& network, const std::vector<int>& variables,
                       const std::vector<int>& hidden, Strategy strategy)
    : Search(network),
      domains_(network.domains),
      strategy_(std::move(strategy)),
      parameters_(strategy_.parameters),
      root_depth_(network.depth()),
      learnt_(network, strategy_.proof),
      analysis_(network, learnt_),
      restarts_(parameters_,
                strategy_.phases.empty() ? std::nullopt : std::optional(strategy_.cutoffs)),
      clause_limit_(parameters_.first_clause_limit),
      activities_(first_activities(network)),
      shown_(network, variables, activities_, strategy_.seed, parameters_.most_variables_scanned),
      hidden_(network, hidden, activities_, strategy_.seed, parameters_.most_variables_scanned),
      is_hidden_(domains_.count(), true),
      brancher_(network, strategy_.phases, strategy_.seed),
      values_(domains_, parameters_.conflicts_before_bisection),
      log_seen_(domains_.log().size()) {
  for (const int variable : variables) is_hidden_[variable] = false;
}

CdclSearch::~CdclSearch() {
  for (; !branch_.empty(); branch_.pop_back()) network_.pop();
}

Outcome CdclSearch::next(Work until, Index node_limit) {
  const ScopedListener listener(network_, learnt_);
  const ScopedExplaining explaining(domains_);
  if (!has_entered_) enter();
  if (std::exchange(is_at_solution_, false)) refute_last_shown(steps());
  while (!is_refuted_ && !is_exhausted_) {
    // Read first, so that a call always gets somewhere, whatever choosing costs.
    const bool is_spent = network_.meter.work() >= until;
    holds_ = holds_ &&
             (levels_ != nullptr ? levels_->enforce_explained(analysis_) : network_.propagate());
    if (!holds_) {
      recover();
      continue;
    }
    if (branch_.empty()) log_seen_ = domains_.log().size();
    // After a restart the LP would have to be solved all the way down again.
    const bool is_guided = relaxation_ != nullptr && relaxation_->is_guiding();
    if ((!is_guided && restarts_.is_due()) || learnt_.learnt_count() >= clause_limit_) restart();
    if (assume_next()) continue;
    if (relaxation_ != nullptr && relaxation_->is_due()) {
      holds_ = relaxation_->propagate();
      continue;
    }
    const std::optional<Decision> decision = choose();
    if (!decision) {
      ++counts_.solutions;
      is_at_solution_ = true;
      return Outcome::kSolution;
    }
    if (is_spent || counts_.nodes >= node_limit) return Outcome::kSuspended;
    ++counts_.nodes;
    push({*decision, -1, hints_done_});
    holds_ = domains_.keep_range(decision->variable, decision->first, decision->last);
  }
  return Outcome::kExhausted;
}

// Others may have narrowed the root, which the clauses have to hear of.
void CdclSearch::enter() {
  has_entered_ = true;
  if (relaxation_ != nullptr) relaxation_->on_backtrack();
  for (int entry = log_seen_; !is_refuted_ && entry < domains_.log().size(); ++entry) {
    is_refuted_ = !learnt_.on_change(domains_.log()[entry].variable, kAllEvents);
  }
}

void CdclSearch::push(const Step& step) {
  // In this order, so that the destructor never pops a push that ran out of memory.
  branch_.reserve(branch_.size() == branch_.capacity() ? 2 * branch_.size() + 1 : 0);
  network_.push();
  branch_.push_back(step);
  domains_.set_cause(kDecided);
}

void CdclSearch::recover() {
  if (!analysis_.analyse()) {
    is_refuted_ = true;
    core_.clear();
    return;
  }
  note_conflict();
  if (std::ssize(analysis_.clause()) <= most_shared_literals_) collect_clause();
  const int floor = refutations_.empty() ? 0 : refutations_.back().steps_above;
  if (analysis_.conflict_depth() - root_depth_ <= floor) {
    refute_last_shown(analysis_.conflict_depth() - root_depth_);
    return;
  }
  jump_to(std::max(floor, analysis_.jump_depth() - root_depth_));
  holds_ = learnt_.learn(analysis_.clause(), analysis_.glue());
}

// No further solution lies below the first `most_steps` decisions, or none that looks different.
void CdclSearch::refute_last_shown(int most_steps) {
  int kept = most_steps;
  while (kept > 0 && branch_[kept - 1].assumption < 0 &&
         is_hidden_[branch_[kept - 1].decision.variable]) {
    --kept;
  }
  holds_ = true;
  if (kept == 0) {
    is_refuted_ = true;
    core_.clear();
    return;
  }
  const Step step = branch_[kept - 1];
  if (step.assumption >= 0) {
    std::vector<Premise> premises;
    for (const Step& own : std::span(branch_).first(kept)) {
      add_premises(domains_, restriction_of(own), true, premises);
      core_.push_back(assumptions_[own.assumption].position);
    }
    core_.erase(std::ranges::unique(core_).begin(), core_.end());
    refutations_.clear();
    jump_to(0);
    is_refuted_ = !learnt_.add_nogood(std::move(premises));
    is_exhausted_ = true;
    return;
  }
  jump_to(kept - 1);
  while (!refutations_.empty() && refutations_.back().steps_above >= kept) refutations_.pop_back();
  if (kept > 1) refutations_.push_back({step.decision, kept - 1});
  domains_.set_cause(kInferred);
  holds_ = domains_.remove_range(step.decision.variable, step.decision.first, step.decision.last);
}

void CdclSearch::note_conflict() {
  ++counts_.backtracks;
  restarts_.on_conflict(analysis_.glue());
  values_.on_assertion(analysis_.clause().front().variable());
  const double rate = parameters_.conflict_mean_rate;
  mean_glue_ += rate * (analysis_.glue() - mean_glue_);
  mean_depth_ += rate * (steps() - mean_depth_);
  mean_reach_ += rate * (static_cast<double>(analysis_.variables().size()) - mean_reach_);
  mean_variables_ += rate * (domains_.count() - mean_variables_);
  network_.meter.spend(12 * std::ssize(analysis_.variables()));
  for (const int variable : analysis_.variables()) {
    activities_[variable] +=
        domains_.bounds_only(variable) ? parameters_.bound_activity_share * bump_ : bump_;
    (is_hidden_[variable] ? hidden_ : shown_).on_bump(variable);
  }
  bump_ /= parameters_.activity_decay;
  if (bump_ > kLargestBump) {
    for (double& activity : activities_) activity /= bump_;
    bump_ = 1;
  }
}

void CdclSearch::collect_clause() {
  std::vector<Premise> premises;
  for (const ClauseLiteral literal : analysis_.clause()) {
    if (literal.variable() >= shared_variables_) return;
    learnt_.add_falsifying(literal, premises);
  }
  collected_.nogoods.push_back(std::move(premises));
}

void CdclSearch::add_clauses(const SharedClauses& clauses) {
  leave();
  for (const std::vector<Premise>& premises : clauses.nogoods) {
    is_refuted_ = is_refuted_ || !learnt_.add_nogood(premises);
  }
}

void CdclSearch::restart() {
  ++counts_.restarts;
  jump_to(refutations_.empty() ? assumed_steps_ : refutations_.back().steps_above);
  if (learnt_.learnt_count() < clause_limit_) return;
  learnt_.reduce(root_depth_, static_cast<int>(parameters_.lasting_glue));
  const Index kept = learnt_.learnt_count();
  clause_limit_ = std::max(clause_limit_, kept + kept / 2) + parameters_.clause_limit_step;
}

void CdclSearch::jump_to(int kept_steps) {
  if (steps() <= kept_steps) return;
  if (relaxation_ != nullptr) relaxation_->on_backtrack();
  const Stack<Removal>& log = domains_.log();
  const int first = domains_.log_size_at(root_depth_ + kept_steps);
  network_.meter.spend(8 * Work{log.size() - first});
  for (int entry = first; entry < log.size(); ++entry) {
    const int variable = log[entry].variable;
    if (!domains_.fixed(variable)) continue;
    values_.save(variable, domains_.low(variable));
    (is_hidden_[variable] ? hidden_ : shown_).on_undo(variable);
  }
  for (; steps() > kept_steps; branch_.pop_back()) network_.pop();
  hints_done_ = branch_.empty() ? 0 : branch_.back().hints_done;
  if (kept_steps <= assumed_steps_) {
    assumed_steps_ = kept_steps;
    assumptions_done_ = branch_.empty() ? 0 : branch_.back().assumption + 1;
  }
}

std::vector<Nogood> CdclSearch::refuted() const {
  if (!assumptions_.empty()) throw std::logic_error("a search under assumptions cannot hand over");
  std::vector<Nogood> nogoods;
  for (const auto& [decision, steps_above] : refutations_) {
    Nogood& nogood = nogoods.emplace_back();
    for (const Step& step : std::span(branch_).first(steps_above)) nogood.push_back(step.decision);
    nogood.push_back(decision);
  }
  return nogoods;
}

void CdclSearch::forbid(const Nogood& nogood) {
  std::vector<Premise> premises;
  for (const auto [variable, first, last] : nogood) {
    const Index end = domains_.initial_size(variable) - 1;
    if (first > 0) add_premises(domains_, {variable, first, end}, true, premises);
    if (last < end) add_premises(domains_, {variable, 0, last}, true, premises);
  }
  is_refuted_ = is_refuted_ || !learnt_.add_nogood(std::move(premises));
}

void CdclSearch::leave() {
  // Each refutation makes a nogood with the decisions above it.
  std::vector<std::vector<Premise>> nogoods;
  for (const auto& [decision, steps_above] : refutations_) {
    std::vector<Premise>& premises = nogoods.emplace_back();
    add_premises(domains_, restriction_of({decision, -1, 0}), true, premises);
    for (const Step& step : std::span(branch_).first(steps_above)) {
      add_premises(domains_, restriction_of(step), true, premises);
    }
  }
  refutations_.clear();
  is_refuted_ = is_refuted_ || (!holds_ && branch_.empty());
  jump_to(0);
  for (std::vector<Premise>& premises : nogoods) {
    is_refuted_ = is_refuted_ || !learnt_.add_nogood(std::move(premises));
  }
  holds_ = true;
  has_entered_ = false;
  is_at_solution_ = false;
}

Restriction CdclSearch::restriction_of(const Step& step) const {
  if (step.assumption >= 0) return assumptions_[step.assumption].restriction;
  return {step.decision.variable, step.decision.first, step.decision.last};
}

void CdclSearch::assume(const std::vector<Restriction>& assumptions) {
  for (const Restriction& restriction : assumptions) validate(domains_, restriction);
  leave();
  is_exhausted_ = false;
  core_.clear();
  assumptions_.clear();
  assumptions_done_ = 0;
  for (int position = 0; position < std::ssize(assumptions); ++position) {
    const auto& [variable, first, last, words] = assumptions[position];
    if (!domains_.bounds_only(variable)) {
      assumptions_.push_back({assumptions[position], position});
      continue;
    }
    // Each bound gets a depth of its own, so that a depth's decision is one literal.
    const Index size = domains_.initial_size(variable);
    if (first > 0) assumptions_.push_back({{variable, std::min(first, size), size - 1}, position});
    if (last < size - 1) {
      assumptions_.push_back({{variable, 0, std::max<Index>(last, -1)}, position});
    }
  }
}

void CdclSearch::add_clause(const std::vector<Restriction>& literals) {
  for (const Restriction& literal : literals) validate(domains_, literal);
  leave();
  std::vector<Premise> premises;
  for (Restriction literal : literals) {
    const int variable = literal.variable;
    if (!has_value(domains_, literal, false)) return;
    if (!has_value(domains_, literal, true)) continue;
    if (literal.first <= domains_.low(variable)) literal.first = 0;
    if (domains_.bounds_only(variable) && literal.first > 0 &&
        literal.last < domains_.high(variable)) {
      throw std::invalid_argument("a literal on a bounds-only variable may have only one bound");
    }
    add_premises(domains_, literal, false, premises);
  }
  is_refuted_ = is_refuted_ || !learnt_.add_nogood(std::move(premises));
}

// False if all assumptions hold already.
bool CdclSearch::assume_next() {
  for (; assumptions_done_ < std::ssize(assumptions_); ++assumptions_done_) {
    const Restriction& restriction = assumptions_[assumptions_done_].restriction;
    const int variable = restriction.variable;
    network_.meter.spend(8);
    if (!has_value(domains_, restriction, false)) continue;
    if (!has_value(domains_, restriction, true)) {
      find_core(assumptions_done_);
      return true;
    }
    push({{variable, restriction.first, restriction.last}, assumptions_done_++, 0});
    assumed_steps_ = steps();
    holds_ = domains_.keep_range(variable, restriction.first, restriction.last) &&
             (restriction.words.empty() || domains_.keep(variable, restriction.words.data()));
    return true;
  }
  return false;
}

void CdclSearch::find_core(int assumption) {
  std::vector<Premise> premises;
  const Restriction& restriction = assumptions_[assumption].restriction;
  if (restriction.first <= restriction.last) add_premises(domains_, restriction, false, premises);
  core_ = {assumptions_[assumption].position};
  for (const int depth : analysis_.decisions_behind(premises)) {
    core_.push_back(assumptions_[branch_[depth - root_depth_ - 1].assumption].position);
  }
  std::ranges::sort(core_);
  core_.erase(std::ranges::unique(core_).begin(), core_.end());
  is_exhausted_ = true;
}

void CdclSearch::hint(const std::vector<int>& variables, const std::vector<Index>& values) {
  if (variables.size() != values.size()) throw std::invalid_argument("the lengths differ");
  for (const int variable : variables) validate(domains_, {variable, 0, 0});
  leave();
  hints_.clear();
  hints_done_ = 0;
  hint_until_ = counts_.backtracks + parameters_.hint_conflicts;
  for (std::size_t at = 0; at < variables.size(); ++at) {
    if (values[at] < 0 || values[at] >= domains_.initial_size(variables[at])) continue;
    hints_.push_back({variables[at], values[at], values[at]});
    values_.save(variables[at], values[at]);
  }
}

void CdclSearch::set_relaxation(Relaxation* relaxation) {
  leave();
  relaxation_ = relaxation;
}

std::optional<Decision> CdclSearch::choose() {
  int variable = shown_.best();
  const bool shown_first = variable >= 0;
  if (!shown_first) variable = hidden_.best();
  if (variable < 0) return std::nullopt;
  std::optional<Decision> wanted = hinted_decision();
  if (!wanted) wanted = brancher_.next(activities_);
  if (!wanted && relaxation_ != nullptr) wanted = relaxation_decision(variable);
  if (!wanted || (shown_first && is_hidden_[wanted->variable]))
    return values_.decision_on(variable);
  // A decision on a bounds-only variable is one bound: the upper if `first` is 0.
  if (domains_.bounds_only(wanted->variable) && wanted->first <= domains_.low(wanted->variable)) {
    wanted->first = 0;
  }
  return wanted;
}

std::optional<Decision> CdclSearch::hinted_decision() {
  for (; counts_.backtracks < hint_until_ && hints_done_ < std::ssize(hints_); ++hints_done_) {
    const auto [variable, value, last] = hints_[hints_done_];
    if (!domains_.fixed(variable) && domains_.contains(variable, value)) {
      return values_.towards(variable, value);
    }
  }
  return std::nullopt;
}

// Cuts the LP's solution off if it is fractional, and else gives `variable` its value there.
std::optional<Decision> CdclSearch::relaxation_decision(int variable) {
  if (const std::optional<Literal> literal = relaxation_->branch()) {
    const auto [own, kind, value] = *literal;
    if (kind == Literal::kAtMost) return Decision{own, 0, domains_.rank(own, value + 1) - 1};
    if (kind == Literal::kAtLeast) {
      return Decision{own, domains_.rank(own, value), domains_.initial_size(own) - 1};
    }
    return values_.towards(own, domains_.index_of(own, value));
  }
  const std::optional<Index> value = relaxation_->preferred_value(variable);
  if (!value || !domains_.has_value(variable, *value)) return std::nullopt;
  return values_.towards(variable, domains_.index_of(variable, *value));
}

}  // namespace tamis

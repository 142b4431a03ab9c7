#include "search/backtracking_search.hpp"

#include <algorithm>
#include <utility>

#include "proof/proof.hpp"

namespace tamis {
namespace {

// Each refuted decision below the root makes a nogood with the decisions taken above it.
template <class Steps, class Visit>
void for_each_nogood(const Steps& branch, Visit&& visit) {
  Nogood taken;
  for (const auto& step : branch) {
    if (!step.is_taken && taken.empty()) continue;
    taken.push_back(step.decision);
    if (step.is_taken) continue;
    visit(taken);
    taken.pop_back();
  }
}

}  // namespace

BacktrackingSearch::BacktrackingSearch(Engine& engine, const std::vector<int>& variables,
                                       const std::vector<int>& hidden, Strategy strategy)
    : Search(engine),
      engine_(engine),
      strategy_(std::move(strategy)),
      shown_(engine, variables, strategy_.seed, strategy_.parameters.most_variables_scanned),
      hidden_(engine, hidden, strategy_.seed, strategy_.parameters.most_variables_scanned),
      brancher_(engine, strategy_.phases, strategy_.seed),
      is_hidden_(engine.domains.count()),
      nogoods_(engine),
      promise_(engine, strategy_.parameters.largest_promise_domain),
      cutoffs_(strategy_.cutoffs),
      restart_at_(cutoffs_.next()) {
  for (const int variable : hidden) is_hidden_[variable] = true;
  for (const HeuristicKind kind : strategy_.heuristics) {
    heuristics_.push_back(Heuristic::make(kind, engine));
  }
  heuristic_ = heuristics_.at(0).get();
}

Outcome BacktrackingSearch::next(Work until, Index node_limit) {
  const ScopedListener listener(engine_, nogoods_);
  if (!has_entered_) holds_ = holds_ && enter();
  if (std::exchange(is_at_solution_, false)) {
    for (; !branch_.empty() && branch_.back().is_hidden; branch_.pop_back()) {
      if (branch_.back().is_taken) engine_.pop();
    }
    holds_ = false;
  }
  return explore(until, node_limit);
}

// Others may have narrowed the root, which the nogoods have to hear of.
bool BacktrackingSearch::enter() {
  has_entered_ = true;
  for (int entry = log_seen_; !nogoods_.empty() && entry < engine_.domains.log().size();) {
    if (!nogoods_.on_change(engine_.domains.log()[entry++].variable, kAllEvents)) return false;
  }
  return engine_.enforce();
}

Outcome BacktrackingSearch::explore(Work until, Index node_limit) {
  while (true) {
    while (!holds_) {
      while (!branch_.empty() && !branch_.back().is_taken) branch_.pop_back();
      if (branch_.empty()) return Outcome::kExhausted;
      holds_ = refute_last();
    }
    // After a solution a restart would gain little, and fill the memory with nogoods.
    if (counts_.backtracks >= restart_at_ && counts_.solutions == 0 && !postpone_restart()) {
      ++runs_;
      begin_run();
      holds_ = restart() && engine_.enforce();
      const Index turn = strategy_.resumes ? runs_ : counts_.restarts;
      heuristic_ = heuristics_[turn % heuristics_.size()].get();
      shown_.update_all();
      hidden_.update_all();
      continue;
    }
    // Read first, so that a call always gets somewhere, whatever choosing costs.
    const bool is_spent = engine_.meter.work() >= until;
    int variable = choose(false);
    if (variable < 0) variable = choose(true);
    if (variable < 0) {
      ++counts_.solutions;
      is_at_solution_ = true;
      return Outcome::kSolution;
    }
    if (is_spent || counts_.nodes >= node_limit) return Outcome::kSuspended;
    if (const std::optional<Decision> again = resumed_decision()) {
      holds_ = decide(*again, is_hidden_[again->variable]);
      continue;
    }
    holds_ = decide(brancher_.next(heuristic_->weights()).value_or(first_branch(variable)),
                    is_hidden_[variable]);
  }
}

void BacktrackingSearch::begin_run() {
  restart_at_ = counts_.backtracks + cutoffs_.next();
  run_start_ = counts_.backtracks;
  last_look_ = {run_start_, 0};
  explored_before_ = 0;
  resumed_.clear();
}

double BacktrackingSearch::explored() const {
  double done = explored_before_;
  double below = 1 - done;
  for (const Step& step : branch_) {
    done += step.is_taken ? 0 : below * step.share;
    below *= step.is_taken ? step.share : 1 - step.share;
  }
  return done;
}

// Judges by the pace since the last look, so that an easy first branch does not mislead it for
// good.
bool BacktrackingSearch::postpone_restart() {
  const Progress now{counts_.backtracks, explored()};
  const Progress before = std::exchange(last_look_, now);
  const auto spent = static_cast<double>(now.backtracks - before.backtracks);
  const double allowed = strategy_.postponement * static_cast<double>(now.backtracks);
  if (spent * (1 - now.explored) >= allowed * (now.explored - before.explored)) return false;
  restart_at_ = 2 * now.backtracks - run_start_;
  return true;
}

std::optional<Decision> BacktrackingSearch::resumed_decision() {
  const Domains& domains = engine_.domains;
  while (!resumed_.empty()) {
    const Decision decision = resumed_.back();
    resumed_.pop_back();
    const auto [variable, first, last] = decision;
    const bool cuts = domains.low(variable) < first || last < domains.high(variable);
    const bool is_inner = domains.low(variable) < first && last < domains.high(variable);
    if (!cuts || (is_inner && domains.bounds_only(variable))) continue;
    if (domains.next(variable, first) <= last) return decision;
  }
  return std::nullopt;
}

int BacktrackingSearch::choose(bool among_hidden) {
  if (last_conflict_ >= 0 && !engine_.domains.fixed(last_conflict_) &&
      is_hidden_[last_conflict_] == among_hidden) {
    return last_conflict_;
  }
  heuristic_->report_changes([&](int variable) {
    shown_.update(variable);
    hidden_.update(variable);
  });
  return (among_hidden ? hidden_ : shown_).best(heuristic_->weights());
}

// Near the depth where branches fail all values get tried anyway, as they do in an enumeration.
bool BacktrackingSearch::is_worth_choosing_a_value() const {
  return cutoffs_.ever_restarts() && counts_.solutions == 0 &&
         (counts_.backtracks == 0 ||
          engine_.depth() + strategy_.parameters.promise_depth_margin < failure_depth_);
}

Decision BacktrackingSearch::first_branch(int variable) {
  const Domains& domains = engine_.domains;
  const Index low = domains.low(variable);
  // Halving lets bounds reasoning refute a wide range at once.
  if (domains.bounds_only(variable)) return {variable, low, low + (domains.size(variable) - 1) / 2};
  const Index wanted = preferred_.empty() ? -1 : preferred_[variable];
  if (wanted >= 0 && domains.contains(variable, wanted)) return {variable, wanted, wanted};
  const Index value = is_worth_choosing_a_value() ? promise_.best_value(variable) : low;
  return {variable, value, value};
}

bool BacktrackingSearch::decide(Decision decision, bool is_hidden) {
  const int variable = decision.variable;
  ++counts_.nodes;
  // In this order, so that the destructor never pops a push that ran out of memory.
  engine_.push();
  const double share = std::min(1.0, static_cast<double>(decision.last - decision.first + 1) /
                                         static_cast<double>(engine_.domains.size(variable)));
  branch_.push_back({decision, true, is_hidden, counts_.solutions, share});
  engine_.domains.set_cause(kDecided);
  const bool holds =
      engine_.domains.keep_range(variable, decision.first, decision.last) && engine_.enforce();
  heuristic_->on_decision(variable, !holds);
  if (!holds) {
    heuristic_->on_failure();
    const double rate = std::max(1.0 / static_cast<double>(counts_.backtracks + 1),
                                 strategy_.parameters.failure_depth_rate);
    failure_depth_ += rate * (engine_.depth() - failure_depth_);
  }
  const int period = strategy_.last_conflict_period;
  if (period > 0 && runs_ % period == 0) last_conflict_ = holds ? -1 : variable;
  return holds;
}

bool BacktrackingSearch::refute_last() {
  Step& step = branch_.back();
  step.is_taken = false;
  resumed_.clear();
  counts_.backtracks += step.solutions_before == counts_.solutions ? 1 : 0;
  if (strategy_.proof != nullptr) strategy_.proof->refute_last_decision();
  engine_.pop();
  engine_.domains.set_cause(kInferred);
  const auto [variable, first, last] = step.decision;
  const bool holds = engine_.domains.remove_range(variable, first, last) && engine_.enforce();
  if (!holds) heuristic_->on_failure();
  return holds;
}

void BacktrackingSearch::return_to_root() {
  for (const Step& step : branch_) {
    if (step.is_taken) engine_.pop();
  }
}

std::vector<Nogood> BacktrackingSearch::refuted() const {
  std::vector<Nogood> nogoods;
  for_each_nogood(branch_, [&](const Nogood& nogood) { nogoods.push_back(nogood); });
  return nogoods;
}

void BacktrackingSearch::forbid(const Nogood& nogood) { holds_ = holds_ && nogoods_.add(nogood); }

bool BacktrackingSearch::restart() {
  ++counts_.restarts;
  last_conflict_ = -1;
  if (strategy_.proof != nullptr) strategy_.proof->keep_refutations();
  return_to_root();
  log_seen_ = engine_.domains.log().size();
  bool holds = true;
  for_each_nogood(branch_, [&](const Nogood& nogood) {
    holds = holds && nogoods_.add(nogood);
    engine_.meter.spend(8 * std::ssize(nogood));
  });
  branch_.clear();
  return holds;
}

void BacktrackingSearch::leave() {
  if (strategy_.resumes && counts_.solutions == 0 && has_entered_) {
    explored_before_ = explored();
    for (auto step = branch_.rbegin(); step != branch_.rend(); ++step) {
      if (step->is_taken && !step->is_hidden) resumed_.push_back(step->decision);
    }
  }
  // A failed root stays failed; a failure deeper down is never left pending.
  if (has_entered_) holds_ = restart() && holds_;
  has_entered_ = false;
  is_at_solution_ = false;
}

}  // namespace tamis

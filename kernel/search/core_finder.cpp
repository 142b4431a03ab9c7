#include "search/core_finder.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "search/scoped_depth.hpp"

namespace tamis {
namespace {

class ScopedEnabling {
 public:
  ScopedEnabling(Network& network, std::span<const int> constraints)
      : network_(network), constraints_(constraints) {
    const auto exists = [&](int number) {
      return 0 <= number && number < network.constraint_count();
    };
    if (!std::ranges::all_of(constraints, exists)) {
      throw std::invalid_argument("there is no such constraint");
    }
    for (const int constraint : constraints) network.set_enabled(constraint, true);
  }
  ScopedEnabling(const ScopedEnabling&) = delete;
  ScopedEnabling& operator=(const ScopedEnabling&) = delete;
  ~ScopedEnabling() {
    for (const int constraint : constraints_) network_.set_enabled(constraint, false);
  }

 private:
  Network& network_;
  std::span<const int> constraints_;
};

void sort_uniquely(std::vector<int>& numbers) {
  std::ranges::sort(numbers);
  numbers.erase(std::ranges::unique(numbers).begin(), numbers.end());
}

}  // namespace

CoreFinder::CoreFinder(Network& network, Strategy strategy)
    : network_(network),
      domains_(network.domains),
      strategy_(std::move(strategy)),
      nothing_known_(domains_.total_words()) {
  for (int constraint = 0; constraint < network.constraint_count(); ++constraint) {
    network.set_enabled(constraint, false);
  }
  static_cast<void>(network.propagate());  // only empties the queues
}

Outcome CoreFinder::refute(std::span<const int> constraints,
                           const std::vector<Restriction>& restrictions, Work until) {
  const Outcome outcome = trace(constraints, restrictions, until);
  if (outcome != Outcome::kExhausted || is_exact_) return outcome;
  // Conflict analysis may have chosen other reasons than the trace, so the core is put to the test.
  Core found = core_;
  std::vector<Restriction> kept;
  kept.reserve(found.restrictions.size());
  for (const int position : found.restrictions) kept.push_back(restrictions[position]);
  const bool is_all =
      found.constraints.size() == constraints.size() && kept.size() == restrictions.size();
  if (!is_all && trace(found.constraints, kept, until) != Outcome::kExhausted) {
    found = {{constraints.begin(), constraints.end()}, std::vector<int>(restrictions.size())};
    std::iota(found.restrictions.begin(), found.restrictions.end(), 0);
  }
  core_ = std::move(found);
  return outcome;
}

std::vector<std::vector<int>> CoreFinder::remaining(std::span<const int> constraints,
                                                    const std::vector<Restriction>& restrictions,
                                                    std::span<const int> variables) {
  const ScopedDepth depth(network_);
  const ScopedEnabling enabling(network_, constraints);
  std::vector<std::vector<int>> left;
  if (!restrict_to(restrictions) || !network_.propagate()) return left;
  for (const int variable : variables) {
    if (variable < 0 || variable >= domains_.count() || domains_.bounds_only(variable)) {
      throw std::invalid_argument("there is no such bitset");
    }
    std::vector<int>& own = left.emplace_back();
    domains_.for_each(variable, [&](int index) { own.push_back(index); });
  }
  return left;
}

Outcome CoreFinder::trace(std::span<const int> constraints,
                          const std::vector<Restriction>& restrictions, Work until) {
  core_ = {};
  is_exact_ = true;
  learnt_ = nullptr;
  is_used_.assign(network_.constraint_count(), false);
  lasting_entries_ = 0;
  const ScopedDepth depth(network_);
  const ScopedExplaining explaining(domains_);
  const ScopedEnabling enabling(network_, constraints);
  const ScopedListener listener(network_, *this);
  Outcome outcome = Outcome::kExhausted;
  if (restrict_to(restrictions) && network_.propagate()) {
    is_exact_ = false;
    lasting_entries_ = domains_.log().size();
    followed_.clear();
    std::vector<bool> is_constrained(domains_.count());
    std::vector<int> variables;
    for (const int constraint : constraints) {
      for (const int variable : network_.constraint(constraint).scope) {
        if (!is_constrained[variable]) variables.push_back(variable);
        is_constrained[variable] = true;
      }
    }
    CdclSearch search(network_, variables, {}, strategy_);
    learnt_ = &search.learnt();
    outcome = search.next(until, kUnlimited);
  }
  sort_uniquely(core_.constraints);
  sort_uniquely(core_.restrictions);
  return outcome;
}

// If they alone leave a variable nothing, those on it are the core.
bool CoreFinder::restrict_to(const std::vector<Restriction>& restrictions) {
  restriction_of_.assign(domains_.log().size(), -1);
  domains_.set_cause(kDecided);
  for (int position = 0; position < std::ssize(restrictions); ++position) {
    const auto& [variable, first, last, words] = restrictions[position];
    if (variable < 0 || variable >= domains_.count() ||
        (!words.empty() && std::ssize(words) != domains_.word_count(variable))) {
      throw std::invalid_argument("the restriction does not fit a variable");
    }
    if (!domains_.keep_range(variable, first, last) ||
        (!words.empty() && !domains_.keep(variable, words.data()))) {
      for (int earlier = 0; earlier <= position; ++earlier) {
        if (restrictions[earlier].variable == variable) core_.restrictions.push_back(earlier);
      }
      return false;
    }
    restriction_of_.resize(domains_.log().size(), position);
  }
  return true;
}

void CoreFinder::on_fixpoint(bool holds) {
  if (holds) return;
  followed_.resize(std::min<std::size_t>(followed_.size(), lasting_entries_));
  followed_.resize(domains_.log().size());
  const Explainer explainer(network_, learnt_, network_.depth());
  Reason reason(domains_, nothing_known_);
  mark(domains_.cause());
  explainer.explain_failure(reason);
  for (int next = 0; next < reason.premises().size(); ++next) {
    const Premise premise = reason.premises()[next];
    follow(premise, explainer, reason);
  }
}

// Adds the reasons of the entries that made a premise true.
void CoreFinder::follow(const Premise& premise, const Explainer& explainer, Reason& reason) {
  const Stack<Removal>& log = domains_.log();
  const int variable = premise.variable;
  const bool is_lower = premise.word == Premise::kBelow;
  const auto bound = static_cast<Index>(premise.values);
  for (int entry = domains_.last_removal(variable); entry >= 0; entry = log[entry].previous) {
    const Removal& removal = log[entry];
    network_.meter.spend(4);
    Word needed = removal.lost() & premise.mask(removal.word) & ~followed_[entry];
    if (removal.is_bound()) {
      const bool made_it_true =
          is_lower ? removal.inference.side == kLower && removal.old_bound() < bound
                   : removal.inference.side == kUpper && removal.old_bound() >= bound;
      if (!made_it_true) continue;
      if (followed_[entry] != 0) return;
      // The whole move, so that once is enough.
      needed = static_cast<Word>(domains_.end_before(variable, is_lower, entry + 1) + !is_lower);
    }
    if (needed == 0) continue;
    followed_[entry] |= needed;
    if (entry < std::ssize(restriction_of_)) {
      if (restriction_of_[entry] >= 0) core_.restrictions.push_back(restriction_of_[entry]);
    } else if (removal.cause != kDecided) {
      mark(removal.cause);
      explainer.explain(explainer.request_for(entry, needed), reason);
    }
    if (removal.is_bound()) return;
  }
}

void CoreFinder::mark(int cause) {
  if (cause < 0) {
    is_exact_ = false;
  } else if (!is_used_[cause]) {
    is_used_[cause] = true;
    core_.constraints.push_back(cause);
  }
}

}  // namespace tamis

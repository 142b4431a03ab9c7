#include "propagators/arithmetic/linear.hpp"

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <stdexcept>

#include "propagators/arithmetic/division.hpp"
#include "propagators/arithmetic/linear_disequality.hpp"

namespace tamis {
namespace {
// Fewer terms are added up again faster than their sum is kept.
constexpr int kFewestCachedTerms = 12;
// While bounds creep, a step must cut at least this part of a domain off.
constexpr Index kLeastStepDivisor = 16;
}  // namespace

std::unique_ptr<Propagator> make_linear(Store& store, std::vector<int> scope,
                                        const std::vector<Index>& coefficients,
                                        Comparison comparison, Index bound) {
  if (comparison == Comparison::kDifferent) {
    return std::make_unique<LinearDisequality>(store, std::move(scope), coefficients, bound);
  }
  const auto kind = comparison == Comparison::kEqual ? Linear::kEquation : Linear::kInequality;
  return std::make_unique<Linear>(store, std::move(scope), coefficients, kind, bound);
}

Linear::Linear(Store& store, std::vector<int> scope, const std::vector<Index>& coefficients,
               Kind kind, Index bound)
    : Propagator(store, std::move(scope)), bound_(bound), is_equation_(kind == kEquation) {
  if (arity() != std::ssize(coefficients) + (kind == kReified ? 1 : 0)) {
    throw std::invalid_argument("the sum does not fit its scope");
  }
  if (kind == kReified) flag_ = this->scope().back();
  terms_.reserve(coefficients.size());
  for (const Index coefficient : coefficients) {
    const int variable = this->scope()[terms_.size()];
    terms_.push_back({{variable, coefficient < 0}, std::abs(coefficient)});
    is_small_ = is_small_ && domains().word_count(variable) == 1;
  }
  if (term_count() >= kFewestCachedTerms) build_cache();
}

void Linear::build_cache() {
  is_small_ = false;
  const auto span_of = [&](int position) {
    const int variable = scope()[position];
    const Index last = domains().initial_size(variable) - 1;
    return terms_[position].weight *
           (domains().value(variable, last) - domains().value(variable, 0));
  };
  std::vector<int> order(terms_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), span_of);
  cache_ = std::make_unique<Cache>();
  cache_->term_at.resize(order.size());
  cache_->mins.resize(order.size());
  std::vector<Term> sorted;
  for (const int position : order) {
    cache_->term_at[position] = static_cast<int>(sorted.size());
    cache_->spans.push_back(span_of(position));
    sorted.push_back(terms_[position]);
  }
  cache_->spans.push_back(0);
  terms_ = std::move(sorted);
}

Events Linear::events(int position) const {
  if (position == term_count()) return kFixed;
  if (sides() == 2) return kBounds;
  return min_event(terms_[is_long() ? cache_->term_at[position] : position].view);
}

Index Linear::least_sum(int side) const {
  store().meter.spend(4 * Work{term_count()});
  Index sum = 0;
  for (const Term& term : terms_) sum += term.weight * domains().min(term.of(side));
  return sum;
}

bool Linear::has_work(int side) const {
  if (has_flag() && !domains().fixed(flag_)) return slack(side) < 0;
  if (has_flag() && !domains().is_true(condition(side))) return false;
  return !is_long() || slack(side) < cache_->spans[cache_->first_open];
}

bool Linear::notify(int position, Events /*events*/) {
  for (int side = 0; is_long() && position < term_count() && side < sides(); ++side) {
    const int at = cache_->term_at[position];
    Index& known = cache_->mins[at][side];
    const Index least = domains().min(terms_[at].of(side));
    if (least == known) continue;
    store().trail.set(cache_->sums[side], cache_->sums[side] + terms_[at].weight * (least - known));
    store().trail.set(known, least);
  }
  // A flag that is fixed may entail the constraint, which `propagate` sees to.
  return position == term_count() || has_work(0) || (sides() == 2 && has_work(1));
}

bool Linear::propagate() {
  if (!filter(0)) return false;
  // Each side leaves itself at a fixpoint, so the first that changes nothing ends the loop.
  for (int side = 1; sides() == 2; side = 1 - side) {
    const Index before = domains().clock();
    if (!filter(side)) return false;
    if (!is_equation_ || !is_small_ || domains().clock() == before) break;
  }
  return true;
}

// An inference's data is twice its term, plus its side. The flag and a failure count as one more
// term.
bool Linear::filter(int side) {
  Domains& current = domains();
  if (has_flag() && current.is_false(condition(side))) return true;
  ++store().checks;
  const Index room = slack(side);
  if (room < 0) {
    const int data = 2 * term_count() + side;
    if (!has_flag()) return current.fail(data);
    // With the flag turned, the other side holds on all that is left.
    return current.enforce(!condition(side), data) && entail();
  }
  if (has_flag() && !current.fixed(flag_)) return true;
  const int first = is_long() ? static_cast<int>(cache_->first_open) : 0;
  int first_open = first;
  int at = first;
  for (; at < term_count() && (!is_long() || cache_->spans[at] > room); ++at) {
    const View view = terms_[at].of(side);
    if (!current.fixed(view.variable)) {
      const Index least = current.min(view);
      const Index weight = terms_[at].weight;
      const Index span = current.max(view) - least;
      const bool is_left_out = store().is_creeping && current.bounds_only(view.variable) &&
                               room / weight > span - span / kLeastStepDivisor;
      if (span * weight > room && !is_left_out &&
          !current.set_max(view, least + room / weight, 2 * at + side)) {
        return false;
      }
    }
    first_open += first_open == at && current.fixed(view.variable) ? 1 : 0;
  }
  store().meter.spend(4 * Work{at - first});
  if (is_long() && first_open != first) store().trail.set(cache_->first_open, first_open);
  return true;
}

// The other terms' bounds pass the limit with some surplus, which goes to leave out whole terms,
// and what is left of it to weaken the first that it can.
void Linear::explain(const ExplanationRequest& request, Reason& reason) {
  const Domains& current = domains();
  const int side = request.data % 2;
  const int pushed = request.data / 2;
  if (has_flag() && pushed < term_count()) reason.add(condition(side));
  store().meter.spend(10 * Work{term_count()});
  Index surplus = -limit(side) - 1;
  for (int at = 0; at < term_count(); ++at) {
    const Term& term = terms_[at];
    surplus += term.weight * (at == pushed ? 1 - request.bound()
                                           : current.min_before(term.of(side), request.position));
  }
  std::optional<Term> weakened;
  for (int at = term_count(); at-- > 0;) {
    const Term term{terms_[at].of(side), terms_[at].weight};
    if (at == pushed || current.last_removal(term.view.variable) < reason.root()) continue;
    const Index least = current.min_before(term.view, request.position);
    const Index gain = term.weight * (least - current.min_before(term.view, reason.root()));
    if (gain <= surplus) {
      surplus -= gain;
    } else if (!weakened && gain > term.weight) {
      weakened = term;
    } else {
      reason.add(at_least(term.view, least));
    }
  }
  if (!weakened) return;
  const Index least = current.min_before(weakened->view, request.position);
  reason.add(at_least(weakened->view, least - surplus / weakened->weight));
}

// The source is the term of the same weight that moved last.
std::optional<Difference> Linear::difference(const ExplanationRequest& request,
                                             std::vector<Literal>& conditions) {
  const int side = request.data % 2;
  const int pushed = request.data / 2;
  if (pushed == term_count()) return std::nullopt;
  int source = -1;
  int latest = -1;
  for (int at = 0; at < term_count(); ++at) {
    if (at == pushed || terms_[at].weight != terms_[pushed].weight) continue;
    const int entry = domains().last_move(terms_[at].of(side), request.position);
    source = entry > latest ? at : source;
    latest = std::max(latest, entry);
  }
  if (source < 0) return std::nullopt;
  if (has_flag()) conditions.push_back(condition(side));
  Index rest = -limit(side);
  for (int at = 0; at < term_count(); ++at) {
    if (at == pushed || at == source) continue;
    const View view = terms_[at].of(side);
    conditions.push_back(at_least(view, domains().min(view)));
    rest += terms_[at].weight * domains().min(view);
  }
  return Difference{terms_[source].of(side), ceil_divide(rest, terms_[source].weight)};
}

Structure Linear::structure() const {
  SumStructure sum;
  for (const auto& [view, weight] : terms_) {
    sum.terms.push_back({view.variable, view.is_negated ? -weight : weight});
  }
  sum.most = bound_;
  if (is_equation_) sum.least = bound_;
  sum.flag = flag_;
  return {Structure::kSum, nullptr, std::move(sum)};
}

}  // namespace tamis

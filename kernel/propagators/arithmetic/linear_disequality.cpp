#include "propagators/arithmetic/linear_disequality.hpp"

#include <stdexcept>
#include <utility>

namespace tamis {

LinearDisequality::LinearDisequality(Store& store, std::vector<int> scope,
                                     std::vector<Index> coefficients, Index bound)
    : Propagator(store, std::move(scope)), coefficients_(std::move(coefficients)), bound_(bound) {
  if (arity() != std::ssize(coefficients_)) {
    throw std::invalid_argument("the sum does not fit its scope");
  }
}

// A bounds-only variable ignores a removal until one of its bounds arrives there.
Events LinearDisequality::events(int position) const {
  return domains().bounds_only(scope()[position]) ? kBounds : kFixed;
}

bool LinearDisequality::propagate() {
  Domains& current = domains();
  store().meter.spend(2 * Work{arity()});
  int open = -1;
  Index rest = bound_;
  for (int at = 0; at < std::ssize(coefficients_); ++at) {
    if (current.fixed(scope()[at])) {
      rest -= coefficients_[at] * current.min(scope()[at]);
    } else if (open >= 0) {
      return true;
    } else {
      open = at;
    }
  }
  ++store().checks;
  if (open < 0) return rest != 0;
  return rest % coefficients_[open] != 0 ||
         current.remove_value(scope()[open], rest / coefficients_[open]);
}

void LinearDisequality::explain(const ExplanationRequest& request, Reason& reason) {
  for (const int variable : scope()) {
    if (variable != request.variable) reason.add(equal_to(variable, domains().min(variable)));
  }
}

Structure LinearDisequality::structure() const {
  SumStructure sum;
  for (const Index weight : coefficients_) sum.terms.push_back({scope()[sum.terms.size()], weight});
  sum.least = sum.most = bound_;
  sum.is_outside = true;
  return {Structure::kSum, nullptr, std::move(sum)};
}

}  // namespace tamis

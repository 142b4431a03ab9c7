#include "search/value_selector.hpp"

#include <algorithm>
#include <stdexcept>

namespace tamis {

void ValueSelector::prefer(const std::vector<Index>& values, bool lasting) {
  if (std::ssize(values) > domains_.count()) throw std::invalid_argument("too many values");
  lasting_values_.clear();
  if (lasting) lasting_values_ = values;
  std::ranges::copy(values, saved_values_.begin());
}

Decision ValueSelector::decision_on(int variable) const {
  const Index low = domains_.low(variable);
  const Index high = domains_.high(variable);
  const Index lasting = variable < std::ssize(lasting_values_) ? lasting_values_[variable] : -1;
  Index target = lasting >= 0 ? lasting : saved_values_[variable];
  if (domains_.word_count(variable) == 1) {
    if (target < low || target > high || !domains_.contains(variable, target)) {
      const Index saved = saved_values_[variable];
      target = saved >= low && saved <= high && domains_.contains(variable, saved) ? saved : low;
    }
    return {variable, target, target};
  }
  target = target > high ? low : domains_.next(variable, target);
  if (assertions_[variable] < conflicts_before_bisection_) return towards(variable, target);
  // Trying single values has not worked, and halving refutes a wide range at once.
  const Index middle = low + (high - low) / 2;
  return target <= middle ? Decision{variable, 0, middle} : Decision{variable, middle + 1, high};
}

Decision ValueSelector::towards(int variable, Index target) const {
  if (!domains_.bounds_only(variable)) return {variable, target, target};
  if (target < domains_.high(variable)) return {variable, 0, target};
  return {variable, target, target};
}

}  // namespace tamis

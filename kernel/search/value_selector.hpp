// Chooses the values that clause learning tries: a preferred one, or else the one that the variable
// last had (phase saving: Pipatsrisawat and Darwiche, 2007).
#pragma once

#include <vector>

#include "learning/nogoods.hpp"

namespace tamis {

class ValueSelector {
 public:
  ValueSelector(const Domains& domains, Index conflicts_before_bisection)
      : domains_(domains),
        conflicts_before_bisection_(conflicts_before_bisection),
        saved_values_(domains.count(), -1),
        assertions_(domains.count()) {}

  // Value indices to try first, by variable; -1 for none. Unless they are `lasting`, each gives way
  // to the next that is saved.
  void prefer(const std::vector<Index>& values, bool lasting);
  void save(int variable, Index value) { saved_values_[variable] = value; }
  // The variable is the first literal of a learnt clause.
  void on_assertion(int variable) { ++assertions_[variable]; }

  [[nodiscard]] Decision decision_on(int variable) const;
  // The target is in the domain. A bounds-only variable gets there by one bound and then the other.
  [[nodiscard]] Decision towards(int variable, Index target) const;

 private:
  const Domains& domains_;
  Index conflicts_before_bisection_;
  std::vector<Index> saved_values_;
  std::vector<Index> lasting_values_;
  std::vector<Index> assertions_;
};

}  // namespace tamis

// What a constraint means, as far as a compiler can use it to tell when two subproblems are equal.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "core/bits.hpp"

namespace tamis {

// A sum of terms, which must lie inside a range or outside it.
struct SumStructure {
  static constexpr Index kOwnValue = -1;
  // `weight` times the variable's value, or `weight` if it takes the value index `counted`.
  struct Term {
    int variable;
    Index weight;
    Index counted = kOwnValue;
  };

  std::vector<Term> terms;
  Index least = std::numeric_limits<Index>::min();
  Index most = 0;
  bool is_outside = false;
  // If there is one, this variable is 1 for inside and 0 for outside.
  int flag = -1;
};

struct Structure {
  enum Kind : std::uint8_t {
    kOpaque,         // nothing is known, so all its scope's domains matter
    kArcConsistent,  // the same, but it holds once at most one variable is unfixed
    kClause,
    kAtMostOne,
    kAllDifferent,  // what a fixed variable rules out is removed from the others
    kSum,
  };

  Kind kind = kOpaque;
  // For a clause or an at-most-one, by position, the value indices that make the literal true.
  const Word* satisfying = nullptr;
  SumStructure sum = {};
};

}  // namespace tamis

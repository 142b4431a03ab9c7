// A restriction of one variable's values, as assumptions and added clauses state it.
#pragma once

#include <vector>

#include "learning/clause_database.hpp"

namespace tamis {

// A variable's value index is from `first` to `last` and, if there are `words`, among their bits.
struct Restriction {
  int variable;
  Index first;
  Index last;
  std::vector<Word> words = {};
};

// Throws unless it fits a variable of these domains.
void validate(const Domains& domains, const Restriction& restriction);
// Whether the domain has a value that is inside a restriction, or outside it.
bool has_value(const Domains& domains, const Restriction& restriction, bool inside);
// Adds what must be lost for a restriction to be true, or to be false. Of a bounds-only variable it
// is one bound.
void add_premises(const Domains& domains, const Restriction& restriction, bool truth,
                  std::vector<Premise>& premises);

}  // namespace tamis

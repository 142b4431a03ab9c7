#include "search/restriction.hpp"

#include <algorithm>
#include <stdexcept>

namespace tamis {
namespace {

Word mask_of(const Restriction& restriction, int at) {
  const Word range = bits_below(restriction.last + 1, at) & ~bits_below(restriction.first, at);
  return restriction.words.empty() ? range : range & restriction.words[at];
}

}  // namespace

void validate(const Domains& domains, const Restriction& restriction) {
  const int variable = restriction.variable;
  if (variable < 0 || variable >= domains.count()) {
    throw std::invalid_argument("there is no such variable");
  }
  if (!restriction.words.empty() && std::ssize(restriction.words) != domains.word_count(variable)) {
    throw std::invalid_argument("the set does not fit the variable's domain");
  }
}

bool has_value(const Domains& domains, const Restriction& restriction, bool inside) {
  const auto& [variable, first, last, words] = restriction;
  if (domains.bounds_only(variable)) {
    return inside ? std::max(first, domains.low(variable)) <= std::min(last, domains.high(variable))
                  : domains.low(variable) < first || last < domains.high(variable);
  }
  for (int at = 0; at < domains.word_count(variable); ++at) {
    const Word mask = mask_of(restriction, at);
    if ((domains.words(variable)[at] & (inside ? mask : ~mask)) != 0) return true;
  }
  return false;
}

void add_premises(const Domains& domains, const Restriction& restriction, bool truth,
                  std::vector<Premise>& premises) {
  const auto& [variable, first, last, words] = restriction;
  if (domains.bounds_only(variable)) {
    const bool is_lower = first > 0;
    premises.push_back({static_cast<Word>(is_lower ? first : last + 1), variable,
                        is_lower == truth ? Premise::kBelow : Premise::kFrom});
  }
  for (int at = 0; at < domains.word_count(variable); ++at) {
    premises.push_back(
        {truth ? ~mask_of(restriction, at) : mask_of(restriction, at), variable, at});
  }
}

}  // namespace tamis

#include "search/supported_values.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "search/scoped_depth.hpp"

namespace tamis {
namespace {

// A repair does not backtrack, and gives up on a variable after so many of its values.
constexpr int kMostRepairTries = 4;
// Each call looks through all the stored solutions.
constexpr Index kMostStored = 2048;
// Of the latest so many, those are repaired that have at least so many values without a witness.
constexpr Index kMostRepaired = 64;
constexpr int kFewestValuesRepaired = 24;

}  // namespace

SupportedValues::SupportedValues(Network& network, int count, Index most_witness_words,
                                 Strategy strategy)
    : network_(network),
      domains_(network.domains),
      strategy_(std::move(strategy)),
      count_(count),
      offsets_{0},
      variables_(domains_.count()),
      variable_stamps_(domains_.count()),
      constraint_stamps_(network.constraint_count()) {
  if (count < 0 || count > domains_.count()) throw std::invalid_argument("too many variables");
  for (int variable = 0; variable < count; ++variable) {
    if (domains_.bounds_only(variable)) throw std::invalid_argument("a flag needs a bitset");
    offsets_.push_back(offsets_.back() + domains_.initial_size(variable));
    owners_.resize(offsets_.back(), variable);
  }
  std::iota(variables_.begin(), variables_.end(), 0);
  witness_bits_.resize(words_for(flag_count()));
  const Index words = 1 + std::ssize(witness_bits_) + domains_.count() - count;
  most_stored_ = std::min(kMostStored, most_witness_words / words);
}

Outcome SupportedValues::find_all(std::span<bool> possible, std::span<bool> supported, Work until) {
  const Bits within = packed(possible);
  wanted_ = packed(supported);
  for (std::size_t at = 0; at < wanted_.size(); ++at) wanted_[at] = within[at] & ~wanted_[at];
  probed_.assign(wanted_.size(), 0);
  for (const auto& [witness, others] : stored_) {
    if (!fits(witness, within)) continue;
    for (std::size_t at = 0; at < wanted_.size(); ++at) wanted_[at] &= ~witness[at];
    network_.meter.spend(std::ssize(wanted_));
  }

  const ScopedDepth depth(network_);
  const int first_entry = domains_.log().size();
  if (!restrict_to(possible)) return Outcome::kExhausted;
  std::optional<CdclSearch> search;
  Outcome outcome = fit_witness(first_entry, search, until);
  if (outcome == Outcome::kSolution) {
    repair_stored(first_entry);
    outcome = find_wanted(search, until);
  }
  if (outcome == Outcome::kExhausted) return outcome;
  for (Index at = 0; at < flag_count(); ++at) {
    possible[at] = domains_.contains(owners_[at], at - offsets_[owners_[at]]);
    supported[at] = possible[at] && !test_bit(wanted_.data(), at);
  }
  return outcome;
}

Outcome SupportedValues::find_one(std::span<const bool> possible, Work until) {
  const Bits within = packed(possible);
  if (std::ranges::any_of(stored_, [&](const Stored& own) { return fits(own.bits, within); })) {
    return Outcome::kSolution;
  }
  wanted_.assign(within.size(), 0);
  const ScopedDepth depth(network_);
  const int first_entry = domains_.log().size();
  std::optional<CdclSearch> search;
  return restrict_to(possible) ? fit_witness(first_entry, search, until) : Outcome::kExhausted;
}

SupportedValues::Bits SupportedValues::packed(std::span<const bool> flags) const {
  if (std::ssize(flags) != flag_count()) throw std::invalid_argument("the flags do not fit");
  Bits bits(witness_bits_.size());
  for (Index at = 0; at < flag_count(); ++at) bits[word_of(at)] |= flags[at] ? bit_of(at) : 0;
  network_.meter.spend(flag_count());
  return bits;
}

bool SupportedValues::fits(const Bits& witness, const Bits& possible) {
  return std::ranges::equal(witness, possible,
                            [](Word own, Word allowed) { return (own & ~allowed) == 0; });
}

// The first value from a flag on that has no witness and is still in its domain.
std::optional<SupportedValues::Value> SupportedValues::next_wanted(Index from) const {
  while (from < flag_count()) {
    network_.meter.spend(2);
    const Word rest = wanted_[word_of(from)] & ~bits_below(from, word_of(from));
    if (rest == 0) {
      from = (Index{word_of(from)} + 1) * kWordBits;
      continue;
    }
    from = Index{word_of(from)} * kWordBits + lowest(rest);
    const Value value{owners_[from], from - offsets_[owners_[from]]};
    if (domains_.contains(value.variable, value.index)) return value;
    from = position({value.variable, domains_.next(value.variable, value.index)});
  }
  return std::nullopt;
}

bool SupportedValues::restrict_to(std::span<const bool> possible) {
  domains_.set_cause(kDecided);
  for (Index at = 0; at < flag_count(); ++at) {
    if (!possible[at] && !domains_.remove(owners_[at], at - offsets_[owners_[at]])) return false;
  }
  return network_.propagate();
}

// Makes the witness one within the domains, which have lost what the log has from an entry on.
Outcome SupportedValues::fit_witness(int first_entry, std::optional<CdclSearch>& search,
                                     Work until) {
  if (!witness_.empty()) {
    const ScopedDepth depth(network_);
    if (repair(first_entry)) return Outcome::kSolution;
  }
  return solve(search, {}, until);
}

// One choice excludes about half of the stored solutions, but changes little in each. The witness
// is within the domains, and stays so.
void SupportedValues::repair_stored(int first_entry) {
  for (int entry = first_entry; entry < domains_.log().size(); ++entry) {
    const Removal& removal = domains_.log()[entry];
    if (removal.variable >= count_) continue;
    for_each_bit(removal.lost(), removal.word, [&](int index) {
      clear_bit(wanted_.data(), position({removal.variable, index}));
    });
  }
  // Counted from the back, where each repair may add one.
  for (Index age = 1, tries = 0; age <= std::ssize(stored_) && tries < kMostRepaired; ++tries) {
    const Stored& stored = stored_[stored_.size() - age++];
    int gain = 0;
    for (std::size_t at = 0; at < wanted_.size(); ++at) gain += ones(wanted_[at] & stored.bits[at]);
    network_.meter.spend(std::ssize(wanted_));
    if (gain < kFewestValuesRepaired) continue;
    const Stored fitting = current();
    load(stored);
    const ScopedDepth depth(network_);
    if (repair(first_entry)) {
      ++age;
    } else {
      load(fitting);
    }
  }
}

void SupportedValues::load(const Stored& stored) {
  for (int at = 0; at < std::ssize(witness_bits_); ++at) {
    const Word added = stored.bits[at] & ~witness_bits_[at];
    network_.meter.spend(1 + ones(added));
    for_each_bit(added, at,
                 [&](int flag) { witness_[owners_[flag]] = flag - offsets_[owners_[flag]]; });
    witness_bits_[at] = stored.bits[at];
  }
  std::ranges::copy(stored.others, witness_.begin() + count_);
}

SupportedValues::Stored SupportedValues::current() const {
  return {witness_bits_, {witness_.begin() + count_, witness_.end()}};
}

// The witness is within the domains, and stays so.
Outcome SupportedValues::find_wanted(std::optional<CdclSearch>& search, Work until) {
  std::vector<Value> assigned;
  std::vector<Value> refused;
  while (true) {
    std::optional<Value> first = next_wanted(0);
    bool is_repaired = false;
    for (assigned.clear(); first && assigned.empty(); first = next_wanted(position(*first) + 1)) {
      if (network_.meter.work() >= until) return Outcome::kSuspended;
      {
        const ScopedDepth depth(network_);
        const int first_entry = domains_.log().size();
        if (try_assign(*first)) {
          assigned.push_back(*first);
          assign_wanted(assigned, refused);
          is_repaired = repair(first_entry);
        }
      }
      if (assigned.empty()) rule_out(*first);
    }
    if (assigned.empty()) return Outcome::kSolution;
    if (!is_repaired) {
      const Outcome outcome = solve(search, assigned, until);
      if (outcome == Outcome::kSuspended) return outcome;
      if (outcome == Outcome::kExhausted) rule_out(assigned.front());
    }
    // A value that fails alone would otherwise be tried again in every round.
    for (const Value value : refused) {
      if (test_bit(probed_.data(), position(value))) continue;
      set_bit(probed_.data(), position(value));
      if (!domains_.contains(value.variable, value.index)) continue;
      try_assign(value) ? network_.pop() : rule_out(value);
    }
    refused.clear();
  }
}

// Tries one wanted value of each variable after the first that is `assigned`.
void SupportedValues::assign_wanted(std::vector<Value>& assigned, std::vector<Value>& refused) {
  for (std::optional<Value> value = assigned.front();
       (value = next_wanted(offsets_[value->variable + 1]));) {
    if (!domains_.fixed(value->variable)) {
      (try_assign(*value) ? assigned : refused).push_back(*value);
    }
  }
}

// One depth further down if it holds.
bool SupportedValues::try_assign(Value value) {
  network_.push();
  domains_.set_cause(kDecided);
  if (domains_.assign(value.variable, value.index) && network_.propagate()) return true;
  network_.pop();
  return false;
}

void SupportedValues::rule_out(Value value) {
  domains_.set_cause(kInferred);
  if (!domains_.remove(value.variable, value.index) || !network_.propagate()) {
    throw std::logic_error("a solution was lost to propagation");
  }
}

// Fixes each variable that has lost the witness's value, and all that share a constraint with one.
// Those constraints then hold, and the others still hold on the witness's values.
bool SupportedValues::repair(int first_entry) {
  ++stamp_;
  std::vector<int> moved;
  for (int entry = first_entry; entry < domains_.log().size(); ++entry) {
    const int variable = domains_.log()[entry].variable;
    network_.meter.spend(2);
    if (variable_stamps_[variable] == stamp_ || domains_.contains(variable, witness_[variable])) {
      continue;
    }
    variable_stamps_[variable] = stamp_;
    moved.push_back(variable);
    if (!fix(variable)) return false;
    for (const int constraint : network_.constraints_on(variable)) {
      if (std::exchange(constraint_stamps_[constraint], stamp_) == stamp_) continue;
      const std::vector<int>& scope = network_.constraint(constraint).scope;
      network_.meter.spend(4 + std::ssize(scope));
      if (!std::ranges::all_of(scope, [&](int other) { return fix(other); })) return false;
    }
  }
  adopt(moved);
  return true;
}

// At the witness's value if it can.
bool SupportedValues::fix(int variable) {
  for (int tries = 0; !domains_.fixed(variable); ++tries) {
    const Index kept = witness_[variable];
    const Index index = domains_.contains(variable, kept) ? kept : domains_.low(variable);
    if (try_assign({variable, index})) return true;
    domains_.set_cause(kInferred);
    if (tries == kMostRepairTries || !domains_.remove(variable, index) || !network_.propagate()) {
      return false;
    }
  }
  return true;
}

// The first of the wanted values is assumed, and the others are preferred.
Outcome SupportedValues::solve(std::optional<CdclSearch>& search, std::span<const Value> wanted,
                               Work until) {
  if (!search) search.emplace(network_, variables_, std::vector<int>{}, strategy_);
  std::vector<Restriction> assumptions;
  std::vector<Index> preferred = witness_;
  for (const auto [variable, index] : wanted) {
    if (assumptions.empty()) assumptions.push_back({variable, index, index});
    preferred[variable] = index;
  }
  search->assume(assumptions);
  search->prefer(preferred, false);
  const Outcome outcome = search->next(until, kUnlimited);
  if (outcome == Outcome::kSolution) adopt(variables_);
  search->leave();
  return outcome;
}

// The witness takes the values of these variables, which are fixed.
void SupportedValues::adopt(std::span<const int> variables) {
  witness_.resize(domains_.count());
  for (const int variable : variables) {
    if (variable < count_) {
      clear_bit(witness_bits_.data(), position({variable, witness_[variable]}));
      set_bit(witness_bits_.data(), position({variable, domains_.low(variable)}));
    }
    witness_[variable] = domains_.low(variable);
  }
  for (std::size_t at = 0; at < wanted_.size(); ++at) wanted_[at] &= ~witness_bits_[at];
  network_.meter.spend(2 * std::ssize(wanted_));
  if (variables.empty()) return;
  stored_.push_back(current());
  if (std::ssize(stored_) > most_stored_) stored_.pop_front();
}

}  // namespace tamis

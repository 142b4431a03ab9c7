// Finds the values that are in some solution within changing domains: the complement of a backbone
// (Janota, Lynce and Marques-Silva, 2015), or global inverse consistency (Bessière, Fargier and
// Lecoutre, 2013).
//
// A solution is the witness of each of its values, and is kept for later calls, which repair it if
// their domains exclude it. A new one is made from the last, as in model rotation: assign as many
// values without a witness as propagation lets through, and repair only the constraints that this
// disturbs. Clause learning gets the values for which that fails.
#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "search/cdcl_search.hpp"

namespace tamis {

// Flags run over the initial values of the first `count` variables, which must be bitsets.
class SupportedValues {
 public:
  // The network must be at a fixpoint, and each call leaves it there.
  SupportedValues(Network& network, int count, Index most_witness_words, Strategy strategy);

  [[nodiscard]] Index flag_count() const { return offsets_.back(); }

  // Seeks solutions within `possible`, until each of its values is cleared there or set in
  // `supported`. Those that are set already are taken on trust. If it is suspended, both hold what
  // is known so far.
  Outcome find_all(std::span<bool> possible, std::span<bool> supported, Work until);
  // Whether there is a solution within `possible`.
  Outcome find_one(std::span<const bool> possible, Work until);

 private:
  using Bits = std::vector<Word>;
  struct Stored {
    Bits bits;
    std::vector<Index> others;  // the values of the variables that have no flags
  };
  struct Value {
    int variable;
    Index index;
  };

  [[nodiscard]] Bits packed(std::span<const bool> flags) const;
  [[nodiscard]] Index position(Value value) const { return offsets_[value.variable] + value.index; }
  [[nodiscard]] std::optional<Value> next_wanted(Index from) const;
  [[nodiscard]] static bool fits(const Bits& witness, const Bits& possible);
  bool restrict_to(std::span<const bool> possible);
  Outcome fit_witness(int first_entry, std::optional<CdclSearch>& search, Work until);
  void repair_stored(int first_entry);
  void load(const Stored& stored);
  [[nodiscard]] Stored current() const;
  Outcome find_wanted(std::optional<CdclSearch>& search, Work until);
  void assign_wanted(std::vector<Value>& assigned, std::vector<Value>& refused);
  bool try_assign(Value value);
  void rule_out(Value value);
  bool repair(int first_entry);
  bool fix(int variable);
  Outcome solve(std::optional<CdclSearch>& search, std::span<const Value> wanted, Work until);
  void adopt(std::span<const int> variables);

  Network& network_;
  Domains& domains_;
  Strategy strategy_;
  int count_;
  std::vector<Index> offsets_;
  std::vector<int> owners_;  // by flag
  std::vector<int> variables_;

  // The last solution, by variable and as flags. Empty until there is one.
  std::vector<Index> witness_;
  Bits witness_bits_;
  std::deque<Stored> stored_;
  Index most_stored_;

  // In one call: the values that have no witness yet, and those of them that propagation has tried
  // alone.
  Bits wanted_;
  Bits probed_;
  // In one repair, what has been visited has its stamp.
  Index stamp_ = 0;
  std::vector<Index> variable_stamps_;
  std::vector<Index> constraint_stamps_;
};

}  // namespace tamis

// Decides whether some of a network's constraints have a solution within some restrictions. If not,
// it finds those that the refutation used, by following each failure back through the reasons of
// the removals (Zhang and Malik, 2003). Propagation is breadth first, so the chains are short.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "learning/explainer.hpp"
#include "search/cdcl_search.hpp"

namespace tamis {

struct Core {
  std::vector<int> constraints;
  std::vector<int> restrictions;  // by position
};

// It switches all the network's constraints off, and on only for the time of a call.
class CoreFinder final : private Listener {
 public:
  CoreFinder(Network& network, Strategy strategy);

  // If they are exhausted, `core` has no solution either.
  Outcome refute(std::span<const int> constraints, const std::vector<Restriction>& restrictions,
                 Work until);
  [[nodiscard]] const Core& core() const { return core_; }
  // The value indices that propagation leaves to some variables. Nothing after a wipe-out.
  std::vector<std::vector<int>> remaining(std::span<const int> constraints,
                                          const std::vector<Restriction>& restrictions,
                                          std::span<const int> variables);

 private:
  bool on_change(int /*variable*/, Events /*events*/) override { return true; }
  void on_fixpoint(bool holds) override;

  Outcome trace(std::span<const int> constraints, const std::vector<Restriction>& restrictions,
                Work until);
  bool restrict_to(const std::vector<Restriction>& restrictions);
  void follow(const Premise& premise, const Explainer& explainer, Reason& reason);
  void mark(int cause);

  Network& network_;
  Domains& domains_;
  Strategy strategy_;
  std::vector<Word> nothing_known_;
  Core core_;

  // Of one trace. It is not exact if it passed through reasoning that the log does not record.
  bool is_exact_ = true;
  const ClauseDatabase* learnt_ = nullptr;
  std::vector<bool> is_used_;
  // By entry of the log: the restriction that made it, and the part that has been followed.
  std::vector<int> restriction_of_;
  std::vector<Word> followed_;
  // The entries before this one stay for the whole trace.
  int lasting_entries_ = 0;
};

}  // namespace tamis

// A weighted sum that is at most a bound, or equal to it. An inequality, which may be reified,
// gets GAC, and an equation bounds consistency (Harvey and Schimpf, 2002). A long sum is kept up to
// date by its events, and runs only when some term no longer fits the slack.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/propagator.hpp"

namespace tamis {

enum class Comparison : std::uint8_t { kAtMost, kEqual, kDifferent };

// No coefficient is 0. The terms' magnitudes and the bound's must add up to less than 2^62.
std::unique_ptr<Propagator> make_linear(Store& store, std::vector<int> scope,
                                        const std::vector<Index>& coefficients,
                                        Comparison comparison, Index bound);

class Linear final : public Propagator {
 public:
  // A reified inequality has one more variable than coefficients: a flag, 1 if it holds and else 0.
  enum Kind : std::uint8_t { kInequality, kEquation, kReified };

  Linear(Store& store, std::vector<int> scope, const std::vector<Index>& coefficients, Kind kind,
         Index bound);

  bool propagate() override;
  void explain(const ExplanationRequest& request, Reason& reason) override;
  [[nodiscard]] Events events(int position) const override;
  [[nodiscard]] bool is_idempotent() const override { return !is_equation_ || is_small_; }
  [[nodiscard]] bool is_incremental() const override { return is_long() || has_flag(); }
  [[nodiscard]] bool explains_cheaply() const override { return !is_long(); }
  bool notify(int position, Events events) override;
  std::optional<Difference> difference(const ExplanationRequest& request,
                                       std::vector<Literal>& conditions) override;

  // How far the least sum is below the bound.
  [[nodiscard]] Index room() const { return limit(0) - least_sum(0); }
  [[nodiscard]] Structure structure() const override;

 private:
  // Side 0 says that the sum of weight × view is at most limit(0), and side 1 the same of -view.
  struct Term {
    [[nodiscard]] View of(int side) const { return side == 0 ? view : -view; }

    View view;
    Index weight;  // positive
  };
  // What a long sum keeps. Its terms are sorted, the widest first.
  struct Cache {
    std::vector<int> term_at;  // by position
    std::vector<Index> spans;  // how far each term can vary at most
    std::vector<std::array<Index, 2>> mins;
    std::array<Index, 2> sums{};
    Index first_open = 0;  // the terms before it are fixed
  };

  [[nodiscard]] int term_count() const { return static_cast<int>(terms_.size()); }
  [[nodiscard]] bool is_long() const { return cache_ != nullptr; }
  [[nodiscard]] bool has_flag() const { return flag_ >= 0; }
  [[nodiscard]] int sides() const { return is_equation_ || has_flag() ? 2 : 1; }
  [[nodiscard]] Index limit(int side) const {
    return side == 0 ? bound_ : -bound_ - (is_equation_ ? 0 : 1);
  }
  [[nodiscard]] Literal condition(int side) const {
    return side == 0 ? at_least(flag_, 1) : at_most(flag_, 0);
  }
  [[nodiscard]] Index least_sum(int side) const;
  [[nodiscard]] Index slack(int side) const {
    return limit(side) - (is_long() ? cache_->sums[side] : least_sum(side));
  }
  [[nodiscard]] bool has_work(int side) const;
  void build_cache();
  bool filter(int side);

  std::vector<Term> terms_;
  std::unique_ptr<Cache> cache_;
  Index bound_;
  int flag_ = -1;
  bool is_equation_;
  // Short, and on domains so narrow that its bounds cannot creep for long.
  bool is_small_ = true;
};

}  // namespace tamis

// A weighted sum that differs from a bound. GAC.
#pragma once

#include <vector>

#include "core/propagator.hpp"

namespace tamis {

class LinearDisequality final : public Propagator {
 public:
  LinearDisequality(Store& store, std::vector<int> scope, std::vector<Index> coefficients,
                    Index bound);

  bool propagate() override;
  void explain(const ExplanationRequest& request, Reason& reason) override;
  [[nodiscard]] Events events(int position) const override;
  [[nodiscard]] Structure structure() const override;

 private:
  std::vector<Index> coefficients_;
  Index bound_;
};

}  // namespace tamis

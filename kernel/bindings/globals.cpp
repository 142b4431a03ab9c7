// The propagators that global constraints and objectives are lowered to.

#include "bindings/arrays.hpp"
#include "bindings/posting.hpp"
#include "bindings/vectors.hpp"
#include "consistencies/engine.hpp"
#include "propagators/arithmetic/extremum.hpp"
#include "propagators/arithmetic/linear.hpp"
#include "propagators/arithmetic/product.hpp"
#include "propagators/global/count.hpp"
#include "propagators/global/different_rows.hpp"
#include "propagators/global/element.hpp"
#include "search/annealing.hpp"
#include "search/greedy.hpp"

namespace tamis {
namespace {

using Numbers = std::vector<Index>;

int post_reified_linear(Engine& engine, Scope scope, const Numbers& coefficients, Index bound) {
  return engine.post(
      std::make_unique<Linear>(engine, std::move(scope), coefficients, Linear::kReified, bound));
}

std::vector<const Linear*> sums_of(Engine& engine, const std::vector<int>& constraints) {
  std::vector<const Linear*> sums;
  sums.reserve(constraints.size());
  for (const int constraint : constraints) {
    sums.push_back(&dynamic_cast<Linear&>(*engine.constraint(constraint).propagator));
  }
  return sums;
}

void assign_under_bounds(Engine& engine, const std::vector<int>& variables,
                         const std::vector<int>& constraints) {
  assign_greedily(engine, variables, sums_of(engine, constraints));
}

void make_annealing(Annealing* self, Engine& engine, std::vector<int> variables, int cost,
                    const std::vector<int>& constraints, std::uint64_t seed) {
  new (self) Annealing(engine, std::move(variables), cost, sums_of(engine, constraints), seed);
}

}  // namespace

void bind_globals(nb::module_& module) {
  nb::class_<Annealing>(module, "Annealing")
      .def("__init__", make_annealing, nb::keep_alive<1, 2>())
      .def("start", &Annealing::start, WithoutGil())
      .def("run", &Annealing::run, WithoutGil())
      .def("values", &Annealing::values);

  module.def("post_element", post<Element, Index>)
      .def("post_extremum", post<Extremum, bool>)
      .def("post_count", post<Count, Numbers, Numbers>)
      .def("post_reified_linear", post_reified_linear)
      .def("post_product", post<Product>)
      .def("post_square", post<Square>)
      .def("post_different_rows", post<DifferentRows, std::vector<std::vector<int>>>)
      .def("assign_greedily", assign_under_bounds, nb::call_guard<nb::gil_scoped_release>());
}

}  // namespace tamis

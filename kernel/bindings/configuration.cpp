// The searches behind the configurator: supported values, and cores.
#include "bindings/arrays.hpp"
#include "bindings/vectors.hpp"
#include "consistencies/engine.hpp"
#include "search/core_finder.hpp"
#include "search/supported_values.hpp"

namespace tamis {
namespace {

using Flags = nb::ndarray<bool, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

Outcome find_all(SupportedValues& self, const Flags& possible, const Flags& supported, Work until) {
  const nb::gil_scoped_release released;
  return self.find_all({possible.data(), possible.size()}, {supported.data(), supported.size()},
                       until);
}

Outcome find_one(SupportedValues& self, const ArrayIn<bool>& possible, Work until) {
  const nb::gil_scoped_release released;
  return self.find_one(items_of(possible), until);
}

Outcome refute(CoreFinder& self, const ArrayIn<int>& constraints,
               const std::vector<Restriction>& restrictions, Work until) {
  const nb::gil_scoped_release released;
  return self.refute(items_of(constraints), restrictions, until);
}

std::vector<std::vector<int>> remaining(CoreFinder& self, const ArrayIn<int>& constraints,
                                        const std::vector<Restriction>& restrictions,
                                        const std::vector<int>& variables) {
  const nb::gil_scoped_release released;
  return self.remaining(items_of(constraints), restrictions, variables);
}

}  // namespace

void bind_configuration(nb::module_& module) {
  nb::class_<SupportedValues>(module, "SupportedValues")
      .def(nb::init<Engine&, int, Index, Strategy>(), nb::keep_alive<1, 2>())
      .def("find_all", find_all, nb::arg().noconvert(), nb::arg().noconvert(), nb::arg())
      .def("find_one", find_one);
  nb::class_<CoreFinder>(module, "CoreFinder")
      .def(nb::init<Engine&, Strategy>(), nb::keep_alive<1, 2>())
      .def("refute", refute)
      .def("remaining", remaining)
      .def_prop_ro("constraints", [](const CoreFinder& self) { return self.core().constraints; })
      .def_prop_ro("restrictions", [](const CoreFinder& self) { return self.core().restrictions; });
}

}  // namespace tamis

// Search on an engine.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include "bindings/arrays.hpp"
#include "bindings/vectors.hpp"
#include "learning/explanation_recorder.hpp"
#include "proof/proof.hpp"
#include "search/backtracking_search.hpp"
#include "search/cdcl_search.hpp"

namespace tamis {
namespace {

using Rows = nb::ndarray<Index, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

std::pair<Outcome, Index> next_batch(Search& search, const Rows& rows, Work until,
                                     Index node_limit) {
  const nb::gil_scoped_release released;
  return search.next_batch({rows.data(), rows.size()}, static_cast<Index>(rows.shape(0)), until,
                           node_limit);
}

Restriction among(int variable, const ArrayIn<bool>& flags) {
  const auto size = static_cast<Index>(flags.size());
  Restriction restriction{variable, 0, size - 1, std::vector<Word>(words_for(size))};
  for (Index index = 0; index < size; ++index) {
    if (flags.data()[index]) set_bit(restriction.words.data(), index);
  }
  return restriction;
}

void bind_learning(nb::module_& module) {
  nb::class_<Restriction>(module, "Restriction")
      .def(nb::init<int, Index, Index>())
      .def_static("among", among);

  nb::class_<SharedClauses>(module, "SharedClauses").def("__len__", [](const SharedClauses& self) {
    return self.nogoods.size();
  });

  nb::class_<CdclSearch, Search>(module, "CdclSearch")
      .def(nb::init<Engine&, std::vector<int>, std::vector<int>, Strategy>(),
           nb::keep_alive<1, 2>())
      .def("assume", &CdclSearch::assume)
      .def("add_clause", &CdclSearch::add_clause)
      .def("collect_clauses", &CdclSearch::collect_clauses)
      .def("take_clauses", &CdclSearch::take_clauses)
      .def("add_clauses", &CdclSearch::add_clauses)
      .def("prefer", &CdclSearch::prefer, nb::arg(), nb::arg("lasting") = false)
      .def("hint", &CdclSearch::hint)
      .def("set_relaxation", &CdclSearch::set_relaxation, nb::arg().none())
      .def("maintain_levels", [](CdclSearch& self, Engine& engine) { self.maintain(engine); })
      .def_prop_ro("core", &CdclSearch::core)
      .def_prop_ro("involvement", &CdclSearch::involvement)
      .def_prop_ro("glue", &CdclSearch::glue)
      .def_prop_ro("reach", &CdclSearch::reach);

  nb::class_<ExplanationRecorder>(module, "ExplanationRecorder")
      .def(
          "__init__",
          [](ExplanationRecorder* self, Engine& engine) {
            new (self) ExplanationRecorder(engine, engine);
          },
          nb::keep_alive<1, 2>())
      .def("enforce", &ExplanationRecorder::enforce)
      .def("take", &ExplanationRecorder::take);
}

// From the fields of the same names of a Python object.
SearchParameters parameters_of(nb::handle source) {
  SearchParameters own{};
  const auto read = [&]<class Field>(Field& field, const char* name) {
    field = nb::cast<Field>(source.attr(name));
  };
  read(own.most_variables_scanned, "most_variables_scanned");
  read(own.largest_promise_domain, "largest_promise_domain");
  read(own.promise_depth_margin, "promise_depth_margin");
  read(own.failure_depth_rate, "failure_depth_rate");
  read(own.luby_conflicts, "luby_conflicts");
  read(own.first_mode_conflicts, "first_mode_conflicts");
  read(own.least_restart_conflicts, "least_restart_conflicts");
  read(own.restart_glue_margin, "restart_glue_margin");
  read(own.recent_glue_rate, "recent_glue_rate");
  read(own.conflict_mean_rate, "conflict_mean_rate");
  read(own.first_clause_limit, "first_clause_limit");
  read(own.clause_limit_step, "clause_limit_step");
  read(own.lasting_glue, "lasting_glue");
  read(own.activity_decay, "activity_decay");
  read(own.bound_activity_share, "bound_activity_share");
  read(own.conflicts_before_bisection, "conflicts_before_bisection");
  read(own.hint_conflicts, "hint_conflicts");
  read(own.usual_glue_rate, "usual_glue_rate");
  return own;
}

void bind_strategy(nb::module_& module) {
  nb::enum_<Cutoffs::Kind>(module, "CutoffKind")
      .value("geometric", Cutoffs::kGeometric)
      .value("linear", Cutoffs::kLinear)
      .value("luby", Cutoffs::kLuby);
  nb::class_<Cutoffs>(module, "Cutoffs").def(nb::init<Cutoffs::Kind, double, double>());

  nb::class_<Strategy>(module, "Strategy")
      .def("__init__",
           [](Strategy* self, nb::handle parameters, std::vector<HeuristicKind> heuristics,
              std::uint64_t seed) {
             new (self) Strategy(parameters_of(parameters), std::move(heuristics), seed);
           })
      .def_rw("cutoffs", &Strategy::cutoffs)
      .def_rw("proof", &Strategy::proof)
      .def_rw("last_conflict_period", &Strategy::last_conflict_period)
      .def_rw("postponement", &Strategy::postponement)
      .def_rw("resumes", &Strategy::resumes)
      .def_rw("phases", &Strategy::phases);
}

void bind_phases(nb::module_& module) {
  nb::enum_<VariableChoice>(module, "VariableChoice")
      .value("input_order", VariableChoice::kInputOrder)
      .value("first_fail", VariableChoice::kFirstFail)
      .value("anti_first_fail", VariableChoice::kAntiFirstFail)
      .value("smallest", VariableChoice::kSmallest)
      .value("largest", VariableChoice::kLargest)
      .value("occurrence", VariableChoice::kOccurrence)
      .value("most_constrained", VariableChoice::kMostConstrained)
      .value("max_regret", VariableChoice::kMaxRegret)
      .value("dom_w_deg", VariableChoice::kWeightedDegree)
      .value("random_order", VariableChoice::kRandom);

  nb::enum_<ValueChoice>(module, "ValueChoice")
      .value("indomain_min", ValueChoice::kMin)
      .value("indomain_max", ValueChoice::kMax)
      .value("indomain_middle", ValueChoice::kMiddle)
      .value("indomain_median", ValueChoice::kMedian)
      .value("indomain_random", ValueChoice::kRandom)
      .value("indomain_split", ValueChoice::kSplit)
      .value("indomain_reverse_split", ValueChoice::kReverseSplit)
      .value("indomain_split_random", ValueChoice::kRandomSplit)
      .value("indomain_interval", ValueChoice::kInterval)
      .value("outdomain_min", ValueChoice::kWithoutMin)
      .value("outdomain_max", ValueChoice::kWithoutMax);

  nb::class_<Phase>(module, "Phase")
      .def(nb::init<std::vector<int>, VariableChoice, ValueChoice, std::vector<Index>>());
}

}  // namespace

void bind_search(nb::module_& module) {
  bind_phases(module);
  nb::enum_<Outcome>(module, "Outcome")
      .value("SOLUTION", Outcome::kSolution)
      .value("EXHAUSTED", Outcome::kExhausted)
      .value("SUSPENDED", Outcome::kSuspended);

  nb::enum_<HeuristicKind>(module, "Heuristic")
      .value("DEGREE", HeuristicKind::kDegree)
      .value("WEIGHTED_DEGREE", HeuristicKind::kWeightedDegree)
      .value("ARITY_AND_DOMAIN", HeuristicKind::kArityAndDomain)
      .value("FAILURE_RATE", HeuristicKind::kFailureRate)
      .value("PICK", HeuristicKind::kPick);

  bind_strategy(module);

  nb::class_<SearchCounts>(module, "SearchCounts")
      .def_ro("nodes", &SearchCounts::nodes)
      .def_ro("backtracks", &SearchCounts::backtracks)
      .def_ro("restarts", &SearchCounts::restarts)
      .def_ro("solutions", &SearchCounts::solutions);

  nb::class_<Search>(module, "Search")
      .def("next", &Search::next, WithoutGil())
      .def("next_batch", next_batch, nb::arg().noconvert(), nb::arg(), nb::arg())
      .def("exhaust", &Search::exhaust, WithoutGil())
      .def("leave", &Search::leave)
      .def("hand_over", &Search::hand_over)
      .def_prop_ro("counts", [](const Search& self) { return SearchCounts(self.counts()); });

  bind_learning(module);

  nb::class_<BacktrackingSearch, Search>(module, "BacktrackingSearch")
      .def(nb::init<Engine&, std::vector<int>, std::vector<int>, Strategy>(),
           nb::keep_alive<1, 2>())
      .def("renew", &BacktrackingSearch::renew)
      .def("prefer", &BacktrackingSearch::prefer);
}

}  // namespace tamis

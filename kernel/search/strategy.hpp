// How a search is to branch and restart.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "search/brancher.hpp"
#include "search/cutoffs.hpp"
#include "search/heuristics.hpp"
#include "search/parameters.hpp"

namespace tamis {

class Proof;

// Clause learning reads the seed, the phases and the parameters, and with phases the cutoffs.
struct Strategy {
  Strategy(const SearchParameters& tuned, std::vector<HeuristicKind> kinds, std::uint64_t own_seed)
      : parameters(tuned), heuristics(std::move(kinds)), seed(own_seed) {}

  SearchParameters parameters;
  // Used in turn, one a restart.
  std::vector<HeuristicKind> heuristics;
  // 0 breaks ties in the order given; another seed shuffles that order.
  std::uint64_t seed;
  Cutoffs cutoffs = {};
  // Last-conflict reasoning (Lecoutre, Saïs, Tabary and Vidal, 2009), in the first of every so many
  // runs. 0 for never.
  int last_conflict_period = 0;
  // If positive, backtracking puts a restart off while the rest of its tree looks smaller than this
  // multiple of all its search so far (Anderson, Hendel, Le Bodic and Viernickel, 2019).
  double postponement = 0;
  // Whether backtracking that has left takes up its branch again, with the same heuristic.
  // Otherwise leaving counts as a restart.
  bool resumes = false;
  // Followed before the heuristics. In backtracking, one that names hidden variables may repeat a
  // solution.
  std::vector<Phase> phases;
  // Where to log, if anywhere. The search must then start at depth 0, follow no phase, and end at
  // its first solution.
  Proof* proof = nullptr;
};

}  // namespace tamis

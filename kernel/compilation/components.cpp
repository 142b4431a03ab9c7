#include "compilation/components.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace tamis {
namespace {

// Seven bits a byte.
void append_number(std::vector<std::uint8_t>& key, Word number) {
  for (; number >= 128; number >>= 7) key.push_back(static_cast<std::uint8_t>(number | 128));
  key.push_back(static_cast<std::uint8_t>(number));
}

}  // namespace

Components::Components(Network& network, const Hypergraph& graph)
    : network_(network),
      domains_(network.domains),
      graph_(graph),
      truths_(2 * static_cast<std::size_t>(domains_.count())),
      states_(graph.edges.size()),
      occurrences_(domains_.count()),
      links_(domains_.count()),
      owners_(domains_.count()) {
  for (int variable = 0; variable < domains_.count(); ++variable) {
    first_lows_.push_back(domains_.low(variable));
    first_sizes_.push_back(domains_.size(variable));
  }
  std::size_t longest = 0;
  for (const Hyperedge& edge : graph.edges)
    longest = std::max(longest, graph.members_of(edge).size());
  open_.resize(longest + 1);
}

void Components::push_whole(const std::vector<int>& variables) {
  for (const int variable : variables) {
    if (graph_.is_representative(variable)) items_.push_back(variable);
  }
  std::ranges::sort(items_);
  const auto edges = static_cast<int>(items_.size());
  for (int edge = 0; edge < std::ssize(graph_.edges); ++edge) items_.push_back(edge);
  components_.push_back({0, edges, static_cast<int>(items_.size())});
}

void Components::truncate(int first) {
  for (; count() > first; components_.pop_back()) {
    items_.resize(std::min<std::size_t>(items_.size(), components_.back().variables));
  }
}

inline int Components::open_members(const Hyperedge& edge) {
  int* open = open_.data();
  for (const int member : graph_.members_of(edge)) {
    *open = variable_of(member);
    open += truths_[member] == kOpen ? 1 : 0;
  }
  return static_cast<int>(open - open_.data());
}

inline int Components::open_literals(const Hyperedge& edge, Index& state) {
  int* open = open_.data();
  for (const int member : graph_.members_of(edge)) {
    const Truth truth = truths_[member];
    if (truth == kTrue) return 0;
    *open = variable_of(member);
    open += truth;
  }
  const auto size = static_cast<int>(open - open_.data());
  state = size < edge.end - edge.first ? 1 : 0;
  return size;
}

int Components::open_terms(const SumStructure& sum, Index& state) {
  int size = 0;
  Index settled = 0;
  Index least = 0;
  Index most = 0;
  for (const auto& [variable, weight, counted] : sum.terms) {
    const bool is_own_value = counted == SumStructure::kOwnValue;
    if (!is_own_value && !domains_.contains(variable, counted)) continue;
    const Index low = is_own_value ? weight * domains_.min(variable) : weight;
    if (domains_.fixed(variable)) {
      settled += low;
      continue;
    }
    const Index high = is_own_value ? weight * domains_.max(variable) : 0;
    least += std::min(low, high);
    most += std::max(low, high);
    open_[size++] = variable;
  }
  state = settled;
  if (sum.flag >= 0 && !domains_.fixed(sum.flag)) {
    open_[size] = sum.flag;
    return size + 1;
  }
  const bool is_inside = sum.flag < 0 ? !sum.is_outside : domains_.min(sum.flag) == 1;
  least += settled;
  most += settled;
  const bool holds =
      is_inside ? sum.least <= least && most <= sum.most : most < sum.least || sum.most < least;
  return holds ? 0 : size;
}

bool Components::is_entailed(const Constraint& binary) const {
  const int source = binary.scope[0];
  const int target = binary.scope[1];
  const BitRows& rows = binary.matrix->from(0);
  for (Index value = domains_.low(source); value <= domains_.high(source);
       value = domains_.next(source, value + 1)) {
    network_.meter.spend(4 + rows.words());
    for (int at = 0; at < rows.words(); ++at) {
      if ((domains_.words(target)[at] & ~rows.row(value)[at]) != 0) return false;
    }
  }
  return true;
}

inline int Components::open_variables(int number) {
  const Hyperedge& edge = graph_.edges[number];
  if (edge.kind == Hyperedge::kClause) return open_literals(edge, states_[number]);
  if (edge.kind == Hyperedge::kSum) return open_terms(graph_.sums[edge.number], states_[number]);
  const int size = open_members(edge);
  if (size < 2 && edge.kind != Hyperedge::kOpaque) return 0;
  if (edge.kind == Hyperedge::kClique) return size;
  const Constraint& constraint = network_.constraint(edge.number);
  const bool holds =
      constraint.matrix ? is_entailed(constraint) : constraint.propagator->is_entailed();
  return holds ? 0 : size;
}

inline int Components::root_of(int variable) {
  while (links_[variable] != variable) variable = links_[variable] = links_[links_[variable]];
  return variable;
}

void Components::split(int parent) {
  for (const int variable : variables(parent)) {
    links_[variable] = variable;
    occurrences_[variable] = 0;
    owners_[variable] = -1;
    const bool is_fixed = domains_.fixed(variable);
    const bool is_low = is_fixed && domains_.low(variable) == first_lows_[variable];
    truths_[2 * static_cast<std::size_t>(variable)] = !is_fixed ? kOpen : is_low ? kTrue : kFalse;
    truths_[2 * variable + 1] = !is_fixed ? kOpen : is_low ? kFalse : kTrue;
  }
  active_.clear();
  Work work = 10 * std::ssize(variables(parent));
  for (const int edge : edges(parent)) {
    const int size = open_variables(edge);
    work += 6 + 3 * Work{size};
    if (size == 0) continue;
    const int root = root_of(open_[0]);
    const int weight = graph_.edges[edge].kind == Hyperedge::kClique ? size - 1 : 1;
    for (const int variable : std::span(open_).first(size)) {
      occurrences_[variable] += weight;
      if (links_[variable] != root) links_[root_of(variable)] = root;
    }
    active_.push_back({edge, root});
  }
  network_.meter.spend(work);
  gather(parent);
}

void Components::gather(int parent) {
  loose_.clear();
  cursors_.clear();
  // The cursors first count each component's variables and edges.
  for (const int variable : variables(parent)) {
    if (occurrences_[variable] == 0) {
      loose_.push_back(variable);
      continue;
    }
    int& owner = owners_[root_of(variable)];
    if (owner < 0) {
      owner = static_cast<int>(cursors_.size());
      cursors_.push_back({});
    }
    owners_[variable] = owner;
    ++cursors_[owner].variables;
  }
  for (const auto [edge, variable] : active_) ++cursors_[owners_[variable]].edges;
  const int first = count();
  auto end = static_cast<Index>(items_.size());
  for (Component& cursor : cursors_) {
    if (end + cursor.variables + cursor.edges > std::numeric_limits<int>::max()) {
      throw std::bad_alloc();
    }
    const auto start = static_cast<int>(end);
    cursor = {start, start + cursor.variables, start + cursor.variables + cursor.edges};
    end = components_.emplace_back(cursor).end;
  }
  items_.resize(end);
  for (const int variable : variables(parent)) {
    if (occurrences_[variable] != 0) items_[cursors_[owners_[variable]].variables++] = variable;
  }
  for (const auto [edge, variable] : active_) items_[cursors_[owners_[variable]].edges++] = edge;
  std::ranges::sort(components_.begin() + first, components_.end(), {}, [](const Component& own) {
    return std::pair(own.edges - own.variables, own.variables);
  });
}

// An edge with no state is left out if the variables and their domains show that it is active.
void Components::append_key(int component, std::vector<std::uint8_t>& key) const {
  append_number(key, variables(component).size());
  int previous = 0;
  for (const int variable : variables(component)) {
    append_number(key, static_cast<Word>(variable - std::exchange(previous, variable)));
    if (first_sizes_[variable] == 2) continue;
    if (domains_.word_count(variable) == 1) {
      append_number(key, domains_.word(variable));
      continue;
    }
    const Index low = domains_.low(variable);
    const Index high = domains_.high(variable);
    for (const Index number : {low, high, domains_.size(variable)}) append_number(key, number);
    if (domains_.size(variable) > high - low) continue;
    for (int at = word_of(low); at <= word_of(high); ++at) {
      append_number(key, domains_.words(variable)[at]);
    }
  }
  previous = 0;
  for (const int number : edges(component)) {
    const Hyperedge& edge = graph_.edges[number];
    if (edge.kind == Hyperedge::kClique || edge.kind == Hyperedge::kMatrix) continue;
    if (edge.kind == Hyperedge::kClause && states_[number] == 0) continue;
    append_number(key, static_cast<Word>(number - std::exchange(previous, number)));
    if (edge.kind == Hyperedge::kSum) {
      append_number(key, std::rotl(static_cast<Word>(states_[number]), 1));
      const int flag = graph_.sums[edge.number].flag;
      if (flag >= 0 && domains_.fixed(flag)) append_number(key, domains_.low(flag));
    } else if (edge.kind != Hyperedge::kClause) {
      for (const int member : graph_.members_of(edge)) {
        if (truths_[member] != kOpen) append_number(key, domains_.low(variable_of(member)));
      }
    }
  }
  network_.meter.spend(3 * Work{components_[component].end - components_[component].variables});
}

}  // namespace tamis

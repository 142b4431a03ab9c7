#include "compilation/compiler.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <utility>

#include "compilation/backbones.hpp"

namespace tamis {
namespace {
// The circuit's arrays are indexed by 32 bits.
constexpr double kMostCircuitBytes = 6e9;
// Of the budget, the circuit and the open branch may take this share. Growing takes room too.
constexpr double kKeptShare = 0.6;
// A domain with more values is halved, where a smaller one gives up its least value.
constexpr Index kLargestPeeledDomain = 1 << 12;
}  // namespace

Compiler::Compiler(Engine& network, CompilerTask task, Strategy strategy,
                   CompilerParameters parameters)
    : network_(network),
      domains_(network.domains),
      task_(std::move(task)),
      strategy_(std::move(strategy)),
      parameters_(parameters),
      root_depth_(network.depth()),
      recorder_(domains_, task_.shown, task_.counts_only),
      lone_sums_(network, recorder_),
      learnt_(network),
      analysis_(network, learnt_),
      clause_limit_(strategy_.parameters.first_clause_limit) {}

Compiler::~Compiler() {
  while (!is_done_ && network_.depth() > root_depth_) network_.pop();
}

bool Compiler::run(Work until, Index node_limit) {
  if (std::exchange(is_running_, true)) throw std::logic_error("the compiler was interrupted");
  if (!graph_ && !is_done_) {
    is_done_ = !simplify(until);
    if (!is_done_ && vivification_->is_done() && network_.meter.work() < until) start();
  }
  const ScopedListener listener(network_, learnt_);
  const ScopedExplaining explaining(domains_);
  while (graph_ && !is_done_ && network_.meter.work() < until && counts_.nodes < node_limit) {
    network_.meter.spend_and_poll(30);
    step();
  }
  while (is_done_ && network_.depth() > root_depth_) network_.pop();
  is_running_ = false;
  return is_done_;
}

// False if there is no solution.
bool Compiler::simplify(Work until) {
  if (!vivification_) {
    const std::vector<int>& variables = task_.variables;
    Work mentions = 0;
    for (const int variable : variables) mentions += std::ssize(network_.constraints_on(variable));
    const Work work = mentions * parameters_.backbone_work_per_mention;
    if (!fix_backbones(network_, variables, strategy_, work)) return false;
    vivification_ = std::make_unique<Vivification>(
        network_, variables, mentions * parameters_.vivification_work_per_mention);
  }
  return vivification_->run(until);
}

void Compiler::start() {
  graph_ = std::make_unique<Hypergraph>(network_, task_.variables, task_.shown);
  branching_ = std::make_unique<Branching>(network_, *graph_, task_.distinguishing, parameters_);
  components_ = std::make_unique<Components>(network_, *graph_);
  components_->push_whole(task_.variables);
  most_lone_terms_.assign(graph_->sums.size(), std::numeric_limits<std::size_t>::max());
  record_equivalents();
  Frame& root = push_frame(0);
  root.next_value = std::numeric_limits<Index>::max();
  network_.push();
  split(root);
}

void Compiler::record_equivalents() {
  equivalents_of_.assign(domains_.count(), -1);
  std::vector<std::array<Recorder::Partial, 2>> products;
  const auto add = [&](int place, int variable, int side) {
    for (const int own : {0, 1}) {
      const Index value = own == 0 ? domains_.low(variable) : domains_.high(variable);
      recorder_.multiply_by_value(products[place][own ^ side], variable, value);
    }
  };
  for (const int variable : task_.variables) {
    if (graph_->is_representative(variable) || !recorder_.shows(variable)) continue;
    const int literal = graph_->representatives[2 * static_cast<std::size_t>(variable)];
    int& place = equivalents_of_[variable_of(literal)];
    if (place < 0) {
      place = static_cast<int>(products.size());
      for (Recorder::Partial& product : products.emplace_back()) recorder_.start_product(product);
      equivalents_.emplace_back().low = domains_.low(variable_of(literal));
      add(place, variable_of(literal), 0);
    }
    add(place, variable, literal & 1);
  }
  for (std::size_t place = 0; place < products.size(); ++place) {
    std::array<Solutions, 3>& solutions = equivalents_[place].solutions;
    Recorder::Partial sum;
    for (const int side : {0, 1}) {
      recorder_.take_product(products[place][side], solutions[side]);
      recorder_.add(sum, solutions[side]);
    }
    recorder_.take_sum(sum, solutions[2]);
  }
}

void Compiler::step() {
  Frame& frame = frames_[depth_ - 1];
  if (!frame.is_in_branch) {
    const bool has_branch =
        frame.variable >= 0 && frame.next_value <= domains_.high(frame.variable);
    return has_branch ? open_branch(frame) : leave_frame(frame);
  }
  if (frame.next_child < components_->count()) return enter_child(frame);
  recorder_.take_product(frame.product, result_);
  recorder_.add(frame.sum, result_);
  if (frame.needs_only_one) frame.next_value = std::numeric_limits<Index>::max();
  close_branch(frame);
}

Compiler::Frame& Compiler::push_frame(int component) {
  if (depth_ == std::ssize(frames_)) frames_.emplace_back();
  Frame& frame = frames_[depth_++];
  frame.component = component;
  frame.is_in_branch = false;
  Recorder::start_sum(frame.sum);
  return frame;
}

void Compiler::open_branch(Frame& frame) {
  const int variable = frame.variable;
  const Index size = domains_.size(variable);
  const Index high = domains_.high(variable);
  const Index first = domains_.next(variable, frame.next_value);
  Index last = first;
  if (domains_.bounds_only(variable) || size > parameters_.most_branches) {
    const bool halves = domains_.bounds_only(variable) || size > kLargestPeeledDomain;
    last = first > domains_.low(variable) ? high : halves ? first + (high - first) / 2 : first;
  }
  frame.next_value = last + 1;
  ++counts_.nodes;
  network_.push();
  domains_.set_cause(kDecided);
  bool holds = domains_.keep_range(variable, first, last);
  if (std::exchange(has_clause_to_assert_, false)) {
    holds = learnt_.learn(analysis_.clause(), analysis_.glue());
  }
  if (!holds || !network_.propagate()) return learn_from_conflict(last < high);
  if (learnt_.learnt_count() >= clause_limit_) {
    learnt_.reduce(root_depth_, static_cast<int>(strategy_.parameters.lasting_glue));
    const Index kept = learnt_.learnt_count();
    clause_limit_ =
        std::max(clause_limit_, kept + kept / 2) + strategy_.parameters.clause_limit_step;
  }
  split(frame);
}

// The search does not jump back, since that would drop the branches that it has solved on the way.
void Compiler::learn_from_conflict(bool has_next_branch) {
  ++counts_.backtracks;
  if (!analysis_.analyse()) {
    result_ = {};
    is_done_ = true;
    return;
  }
  network_.pop();
  branching_->note_conflict(analysis_.variables());
  if (std::ssize(analysis_.clause()) > parameters_.longest_compiler_clause) return;
  has_clause_to_assert_ = has_next_branch;
  if (has_next_branch) return;
  // With no branch to assert it in, it is only to be watched.
  network_.push();
  static_cast<void>(learnt_.learn(analysis_.clause(), analysis_.glue()));
  network_.pop();
}

void Compiler::split(Frame& frame) {
  frame.is_in_branch = true;
  frame.first_child = frame.next_child = components_->count();
  frame.branch_mark = cache_.mark();
  components_->split(frame.component);
  recorder_.start_product(frame.product);
  for (const int variable : components_->loose()) {
    if (equivalents_of_[variable] < 0) {
      recorder_.multiply_by_domain(frame.product, variable);
      continue;
    }
    const auto& [low, solutions] = equivalents_[equivalents_of_[variable]];
    const int which = !domains_.fixed(variable) ? 2 : domains_.low(variable) == low ? 0 : 1;
    recorder_.multiply(frame.product, solutions[which]);
  }
  keep_to_budget();
}

void Compiler::close_branch(Frame& frame) {
  frame.is_in_branch = false;
  components_->truncate(frame.first_child);
  network_.pop();
}

void Compiler::enter_child(Frame& frame) {
  const int component = frame.next_child++;
  frame.child_mark = cache_.mark();
  const std::size_t start = keys_.size();
  components_->append_key(component, keys_);
  const ComponentCache::Key key = std::span(keys_).subspan(start);
  const Word hash = ComponentCache::hash_of(key);
  network_.meter.spend(60);
  if (cache_.find(key, hash, result_) || solve_lone_sum(component)) {
    keys_.resize(start);
    return absorb(frame);
  }
  Frame& child = push_frame(component);
  child.key = start;
  child.hash = hash;
  child.variable = branching_->choose(*components_, component);
  child.next_value = domains_.low(child.variable);
  child.needs_only_one = task_.distinguishing[child.variable] == 0;
}

void Compiler::leave_frame(Frame& frame) {
  recorder_.take_sum(frame.sum, result_);
  is_done_ = --depth_ == 0;
  if (is_done_) return;
  cache_.add(std::span(keys_).subspan(frame.key), frame.hash, result_);
  keys_.resize(frame.key);
  absorb(frames_[depth_ - 1]);
}

// Takes in the solutions of the child that was last entered.
void Compiler::absorb(Frame& frame) {
  most_bits_ = std::max(most_bits_, result_.count.bits());
  if (result_.exist()) return recorder_.multiply(frame.product, result_);
  // The child's own entries stand if all its siblings are known to have solutions.
  const bool is_last = frame.next_child == components_->count();
  cache_.withdraw(frame.branch_mark, is_last ? frame.child_mark : cache_.mark());
  close_branch(frame);
}

bool Compiler::solve_lone_sum(int component) {
  const std::span<const int> edges = components_->edges(component);
  const Hyperedge& edge = graph_->edges[edges[0]];
  if (edges.size() > 1 || edge.kind != Hyperedge::kSum) return false;
  const SumStructure& sum = graph_->sums[edge.number];
  const std::span<const int> variables = components_->variables(component);
  if (variables.size() > most_lone_terms_[edge.number]) return false;
  if (sum.flag >= 0 && !domains_.fixed(sum.flag)) return false;
  terms_.clear();
  for (const SumStructure::Term& term : sum.terms) {
    if (std::ranges::binary_search(variables, term.variable)) terms_.push_back(term);
  }
  const auto must_be_last = [&](const SumStructure::Term& term) {
    return task_.distinguishing[term.variable] == 0 || domains_.bounds_only(term.variable);
  };
  if (std::ranges::count_if(terms_, must_be_last) > 1) return false;
  std::ranges::stable_sort(terms_, {}, [&](const SumStructure::Term& term) {
    return std::pair(must_be_last(term), domains_.initial_size(term.variable));
  });
  const bool is_inside = sum.flag < 0 ? !sum.is_outside : domains_.min(sum.flag) == 1;
  const double spare = kKeptShare * task_.most_bytes - kept_bytes() - lone_sums_.bytes();
  const bool is_solved =
      lone_sums_.solve(edge.number, sum, is_inside, terms_, components_->settled_total(edges[0]),
                       parameters_.most_sum_states, spare, result_);
  if (!is_solved) {
    most_lone_terms_[edge.number] = variables.size() / 2;
    lone_sums_.clear();
  }
  keep_to_budget();
  return is_solved;
}

double Compiler::kept_bytes() const {
  return recorder_.bytes() + components_->bytes() + static_cast<double>(keys_.capacity());
}

void Compiler::keep_to_budget() {
  const double kept = kept_bytes();
  if (kept > kKeptShare * task_.most_bytes || recorder_.bytes() > kMostCircuitBytes) {
    throw TooLarge(task_.counts_only ? "the open branch" : "the circuit so far", kept / kKeptShare);
  }
  const double spare = task_.most_bytes - 1.5 * kept;
  if (lone_sums_.bytes() > kKeptShare * spare) lone_sums_.clear();
  cache_.shrink_to(spare - lone_sums_.bytes());
}

}  // namespace tamis

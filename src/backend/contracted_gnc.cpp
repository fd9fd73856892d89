#include "backend/contracted_gnc.hpp"

#include <algorithm>

#include "backend/gnc_tethers.hpp"

namespace surefoot {

ContractedGnc::ContractedGnc(const GncProblem& problem)
    : dimension(problem.dimension),
      threshold(problem.threshold),
      problem_(&problem),
      index_of_(problem.nodes) {
  const GncTethers tethers = find_tethers(problem);
  const Adjacency adjacency(problem.nodes, problem.edges);
  for (int node = 0; node < problem.nodes; ++node) {
    if (tethers.is_root[node]) continue;
    const auto around = adjacency[node];
    const bool in_chain =
        around.size() == 2 && problem.edges[around[0].edge].trusted && problem.edges[around[1].edge].trusted;
    index_of_[node] = in_chain ? -1 : unknowns++;
  }
  for (int node = 0; node < problem.nodes; ++node) {
    if (tethers.is_root[node]) index_of_[node] = ground();
  }
  for (std::size_t index = 0; index < problem.edges.size(); ++index) {
    const GncEdge& edge = problem.edges[index];
    if (edge.trusted) continue;
    add_link(edge.from, edge.to, edge.weight, edge.difference);
    min_weights.push_back(tethers.is_tether[index] ? tether_weight : 0);
    ++suspects;
  }
  contract_chains(adjacency);
}

void ContractedGnc::add_link(int from, int to, double weight, const std::array<double, 3>& difference) {
  links.push_back({index_of_[from], index_of_[to]});
  weights.push_back(weight);
  for (int k = 0; k < dimension; ++k) differences.push_back(difference[k]);
}

void ContractedGnc::advance(ChainSum& sum, ChainStep step) const {
  const GncEdge& edge = problem_->edges[step.edge];
  const double sign = edge.to == step.node ? 1 : -1;
  sum.variance += 1 / edge.weight;
  for (int k = 0; k < dimension; ++k) sum.difference[k] += sign * edge.difference[k];
}

void ContractedGnc::contract_chains(const Adjacency& adjacency) {
  std::vector<std::uint8_t> walked(problem_->edges.size());
  steps_.reserve(problem_->edges.size() - suspects);
  const auto in_chain = [&](int node) { return index_of_[node] < 0; };
  for (int node = 0; node < problem_->nodes; ++node) {
    if (in_chain(node)) continue;
    for (const auto& first : adjacency[node]) {
      if (!problem_->edges[first.edge].trusted || walked[first.edge]) continue;
      ChainSum sum;
      const int last = adjacency.follow(first, in_chain, [&](Adjacency::Entry step) {
        walked[step.edge] = 1;
        steps_.push_back({step.node, step.edge});
        advance(sum, steps_.back());
      });
      chains_.push_back({node, static_cast<int>(steps_.size())});
      // A chain that returns to its start constrains only its own interior.
      if (last != node) add_link(node, last, 1 / sum.variance, sum.difference);
    }
  }
}

GncSolution ContractedGnc::expand(std::span<const double> values, std::span<const double> gnc_weights) const {
  GncSolution solution;
  solution.values.assign(static_cast<std::size_t>(problem_->nodes) * dimension, 0.0);
  for (int node = 0; node < problem_->nodes; ++node) {
    const int index = index_of_[node];
    if (index < 0 || index == ground()) continue;
    std::copy_n(&values[index * dimension], dimension, &solution.values[node * dimension]);
  }
  interpolate_chains(solution.values);
  solution.kept.reserve(problem_->edges.size());
  auto weight = gnc_weights.begin();
  for (const GncEdge& edge : problem_->edges) solution.kept.push_back(edge.trusted || *weight++ >= 0.5);
  return solution;
}

// Each edge of a chain absorbs the misclosure between its ends in proportion to its variance.
void ContractedGnc::interpolate_chains(std::vector<double>& values) const {
  int begin = 0;
  for (const Chain& chain : chains_) {
    const std::span<const ChainStep> steps(steps_.data() + begin, steps_.data() + chain.steps_end);
    begin = chain.steps_end;
    if (steps.size() == 1) continue;
    ChainSum total;
    for (const ChainStep step : steps) advance(total, step);
    const double* first = &values[chain.first_node * dimension];
    const double* last = &values[steps.back().node * dimension];
    ChainSum sum;
    for (const ChainStep step : steps.first(steps.size() - 1)) {
      advance(sum, step);
      const double share = sum.variance / total.variance;
      for (int k = 0; k < dimension; ++k) {
        const double misclosure = last[k] - first[k] - total.difference[k];
        values[step.node * dimension + k] = first[k] + sum.difference[k] + share * misclosure;
      }
    }
  }
}

}  // namespace surefoot

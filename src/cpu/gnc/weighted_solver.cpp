#include "cpu/gnc/weighted_solver.hpp"

#include <algorithm>

#include "cpu/gnc/pcg.hpp"

namespace surefoot::cpu {
namespace {

/// Repeat the symbolic analysis once this share of the suspect edges has dropped out. A lower share spends
/// more time on analyses, and a higher one on fill-in.
constexpr double stale_share = 0.15;
/// A warm-started conjugate-gradient solve costs about as much as this many factor updates for each link.
constexpr double iterative_updates_per_link = 250;
/// Below this many updates for each link, a factorisation is too cheap for a new analysis to pay.
constexpr double sparse_updates_per_link = 25;

}  // namespace

WeightedSolver::WeightedSolver(const ContractedGnc& problem, int max_pcg_iterations)
    : problem_(&problem),
      max_pcg_iterations_(max_pcg_iterations),
      analysed_(problem.suspects),
      values_(static_cast<std::size_t>(problem.unknowns + 1) * problem.dimension) {}

void WeightedSolver::solve(std::span<const double> gnc_weights, double mu) {
  if (problem_->unknowns == 0) return;
  if (needs_analysis(gnc_weights)) analyse(gnc_weights, true);
  assemble(gnc_weights);
  if (!laplacian_) {
    const PcgSystem system{problem_->unknowns, problem_->dimension, links_,
                           weights_,           right_hand_side_,    max_pcg_iterations_};
    if (solve_pcg(system, problem_->threshold, mu, values_)) return;
    analyse(gnc_weights, false);
    assemble(gnc_weights);
  }
  if (laplacian_) {
    laplacian_->factor(weights_);
    laplacian_->solve(right_hand_side_, problem_->dimension);
    values_.swap(right_hand_side_);
  }
}

bool WeightedSolver::needs_analysis(std::span<const double> gnc_weights) const {
  if (edges_.empty()) return true;
  int dropped = 0;
  for (int edge = 0; edge < problem_->suspects; ++edge) {
    const bool has_weight = gnc_weights[edge] > 0 || problem_->min_weights[edge] > 0;
    if (has_weight && !analysed_[edge]) return true;
    dropped += static_cast<int>(!has_weight && analysed_[edge]);
  }
  return !sparse_factor_ && dropped > stale_share * analysed_suspects_;
}

void WeightedSolver::analyse(std::span<const double> gnc_weights, bool allow_iterative) {
  edges_.clear();
  links_.clear();
  analysed_suspects_ = 0;
  for (int edge = 0; edge < static_cast<int>(problem_->links.size()); ++edge) {
    if (edge < problem_->suspects) {
      analysed_[edge] = gnc_weights[edge] > 0 || problem_->min_weights[edge] > 0;
      if (!analysed_[edge]) continue;
      ++analysed_suspects_;
    }
    edges_.push_back(edge);
    links_.push_back(problem_->links[edge]);
  }
  const int nodes = problem_->unknowns + 1;
  const Adjacency adjacency(nodes, links_);
  Ordering ordering = fill_reducing_ordering(nodes, adjacency);
  const double updates_per_link = ordering.updates / static_cast<double>(links_.size());
  sparse_factor_ = updates_per_link < sparse_updates_per_link;
  laplacian_.reset();
  if (allow_iterative && updates_per_link > iterative_updates_per_link) return;
  laplacian_.emplace(pattern_.emplace(std::move(ordering), adjacency, links_.size()), problem_->ground());
}

void WeightedSolver::assemble(std::span<const double> gnc_weights) {
  const int dimension = problem_->dimension;
  weights_.resize(edges_.size());
  right_hand_side_.assign(values_.size(), 0.0);
  for (std::size_t index = 0; index < edges_.size(); ++index) {
    const int edge = edges_[index];
    double weight = problem_->weights[edge];
    if (edge < problem_->suspects) weight *= std::max(gnc_weights[edge], problem_->min_weights[edge]);
    weights_[index] = weight;
    const auto [from, to] = links_[index];
    for (int k = 0; k < dimension; ++k) {
      const double weighted_difference = weight * problem_->differences[dimension * edge + k];
      right_hand_side_[dimension * to + k] += weighted_difference;
      right_hand_side_[dimension * from + k] -= weighted_difference;
    }
  }
}

}  // namespace surefoot::cpu

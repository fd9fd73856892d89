#include "cuda/gnc/transfer.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace surefoot::cuda {
namespace {

constexpr int min_rows = 3;

void carve_inputs(const PackedGnc& problem, Carver& carver, GncView& view) {
  const ContractedGnc& c = problem.contracted;
  view.rows = problem.rows;
  view.dimension = c.dimension;
  view.edges = static_cast<int>(c.links.size());
  view.suspects = c.suspects;
  view.threshold = c.threshold;
  view.links = carver.take<GncLink>(c.suspects);
  view.weights = carver.take<double>(c.weights.size());
  view.differences = carver.take<double>(c.differences.size());
  view.min_weights = carver.take<double>(c.suspects);
  view.incidence_start = carver.take<int>(problem.incidence_start.size());
  view.incidences = carver.take<GncIncidence>(problem.incidences.size());
  view.row_start = carver.take<int>(problem.row_start.size());
  view.columns = carver.take<int>(problem.columns.size());
}

void carve_results(Carver& carver, GncView& view) {
  view.x = carver.take<double>(view.rows * view.dimension);
  view.gnc_weights = carver.take<double>(view.suspects);
  view.outcome = carver.take<GncOutcome>(1);
}

void carve_scratch(const PackedGnc& problem, Carver& carver, GncView& view) {
  view.entries = carver.take<double>(problem.columns.size());
  for (double** band : {&view.lower, &view.diagonal, &view.upper}) *band = carver.take<double>(view.rows);
  for (double** vector : {&view.right_hand_side, &view.residual, &view.direction, &view.work}) {
    *vector = carver.take<double>(view.rows * view.dimension);
  }
}

}  // namespace

PackedGnc::PackedGnc(const GncProblem& problem)
    : contracted(problem), rows(std::max(contracted.unknowns, min_rows)), incidence_start{0}, row_start{0} {
  const Adjacency adjacency(contracted.unknowns + 1, contracted.links);
  for (int row = 0; row < rows; ++row) {
    const auto around = row < contracted.unknowns ? adjacency[row] : std::span<const Adjacency::Entry>{};
    columns.push_back(row);
    for (const auto& entry : around) {
      if (entry.node != contracted.ground()) columns.push_back(entry.node);
    }
    const int first = row_start.back();
    std::sort(columns.begin() + first, columns.end());
    columns.erase(std::unique(columns.begin() + first, columns.end()), columns.end());
    for (const auto& [node, edge] : around) {
      const auto slot =
          static_cast<int>(std::lower_bound(columns.begin() + first, columns.end(), node) - columns.begin());
      incidences.push_back(
          {2 * edge + (contracted.links[edge].to == row ? 1 : 0), node == contracted.ground() ? -1 : slot});
    }
    row_start.push_back(static_cast<int>(columns.size()));
    incidence_start.push_back(static_cast<int>(incidences.size()));
  }
}

std::size_t PackedGnc::device_bytes() const {
  Carver carver;
  GncView view{};
  carver.take<GncView>(1);
  carve_inputs(*this, carver, view);
  carve_results(carver, view);
  carve_scratch(*this, carver, view);
  return carver.used();
}

GncTransfer::GncTransfer(Gpu& gpu, std::span<const PackedGnc* const> problems)
    : gpu_(&gpu), problems_(problems), views_(problems.size()) {
  device_ = gpu.arena.reserve(lay_out(nullptr));
  host_ = gpu.staging.reserve(results_end_);
  lay_out(device_);
  std::ranges::copy(views_, on_host(device_views()));
  parallel_for(problems.size(), [&](std::size_t k) { stage(*problems[k], views_[k]); });
  gpu.upload(device_, host_, inputs_end_);
}

std::size_t GncTransfer::lay_out(std::byte* base) {
  Carver carver(base);
  carver.take<GncView>(views_.size());
  for (std::size_t k = 0; k < views_.size(); ++k) carve_inputs(*problems_[k], carver, views_[k]);
  inputs_end_ = carver.used();
  for (GncView& view : views_) carve_results(carver, view);
  results_end_ = carver.used();
  for (std::size_t k = 0; k < views_.size(); ++k) carve_scratch(*problems_[k], carver, views_[k]);
  return carver.used();
}

void GncTransfer::stage(const PackedGnc& problem, const GncView& view) const {
  const ContractedGnc& c = problem.contracted;
  const auto end = [&](int node) { return node == c.ground() ? -1 : node; };
  GncLink* links = on_host(view.links);
  for (int edge = 0; edge < view.suspects; ++edge)
    links[edge] = {end(c.links[edge].from), end(c.links[edge].to)};
  double* differences = on_host(view.differences);
  for (int edge = 0; edge < view.edges; ++edge) {
    for (int d = 0; d < view.dimension; ++d)
      differences[d * view.edges + edge] = c.differences[edge * view.dimension + d];
  }
  std::ranges::copy(c.weights, on_host(view.weights));
  std::ranges::copy(c.min_weights, on_host(view.min_weights));
  std::ranges::copy(problem.incidence_start, on_host(view.incidence_start));
  std::ranges::copy(problem.incidences, on_host(view.incidences));
  std::ranges::copy(problem.row_start, on_host(view.row_start));
  std::ranges::copy(problem.columns, on_host(view.columns));
}

void GncTransfer::download() {
  gpu_->download(host_ + inputs_end_, device_ + inputs_end_, results_end_ - inputs_end_);
  gpu_->wait();
}

GncSolution GncTransfer::solution(std::size_t index, GncOutcome outcome) const {
  const GncView& view = views_[index];
  const ContractedGnc& c = problems_[index]->contracted;
  const double* x = on_host(view.x);
  std::vector<double> values(c.unknowns * c.dimension);
  for (int row = 0; row < c.unknowns; ++row) {
    for (int d = 0; d < c.dimension; ++d) values[row * c.dimension + d] = x[d * view.rows + row];
  }
  GncSolution solution =
      c.expand(values, {on_host(view.gnc_weights), static_cast<std::size_t>(view.suspects)});
  solution.iterations = outcome.iterations;
  solution.converged = outcome.end == GncEnd::converged;
  return solution;
}

}  // namespace surefoot::cuda

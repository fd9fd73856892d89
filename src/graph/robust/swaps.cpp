#include "graph/robust/swaps.hpp"

#include <algorithm>

namespace surefoot {
namespace {

/// Each test takes a solve, so only the kept clusters that the rest of the graph checks least are tried.
constexpr std::size_t max_swap_tests = 8;

std::vector<const EdgeVerdict*> least_checked(const Judge& judge) {
  std::vector<const EdgeVerdict*> weak;
  for (const EdgeVerdict& verdict : judge.verdicts()) {
    const bool is_all_of_cluster = verdict.edges.size() == verdict.cluster->edges.size();
    if (verdict.kept && is_all_of_cluster && verdict.is_decisive()) weak.push_back(&verdict);
  }
  std::ranges::stable_sort(weak, std::greater{},
                           [](const EdgeVerdict* verdict) { return verdict->check.volume; });
  weak.resize(std::min(weak.size(), max_swap_tests));
  return weak;
}

}  // namespace

std::vector<Swap> find_swaps(const Screening& screening, const EdgeMask& kept, Judge& judge) {
  std::vector<const Cluster*> rivals;
  for (const Cluster& cluster : screening.clusters) {
    const bool rejected = std::ranges::none_of(cluster.edges, [&](int edge) { return kept[edge] != 0; });
    if (rejected && cluster.is_plausible()) rivals.push_back(&cluster);
  }
  std::vector<Swap> swaps;
  std::vector<int> representatives;
  for (const EdgeVerdict* verdict : least_checked(judge)) {
    // By how much the swap may raise the cost and still come within the margin of ambiguity.
    const auto allowance = [&](const Cluster* rival) {
      return verdict->check.chi2 + screening.penalty() + screening.penalty(rival->edges.size()) -
             screening.penalty(verdict->edges.size());
    };
    // Rivals are in descending size, so those with any allowance come first.
    representatives.clear();
    for (const Cluster* rival : rivals) {
      if (allowance(rival) > 0) representatives.push_back(rival->edges.front());
    }
    if (representatives.empty()) continue;
    const std::vector<double> chi2 =
        judge.chi2_without(verdict->edges, representatives, allowance(rivals.front()));
    Swap best{verdict->cluster, nullptr};
    double most_room = 0;
    for (std::size_t k = 0; k < chi2.size(); ++k) {
      const double room = allowance(rivals[k]) - chi2[k];
      if (room > most_room) best.in = rivals[k];
      most_room = std::max(most_room, room);
    }
    if (best.in != nullptr) swaps.push_back(best);
  }
  return swaps;
}

}  // namespace surefoot

#pragma once

#include <span>
#include <vector>

#include "graph/robust/judge.hpp"

namespace surefoot {

/// What one round of decisions changed.
struct Changes {
  int count = 0;          ///< Of edges.
  bool reshapes = false;  ///< Some change moves the map far enough to affect other verdicts.
  double gain = 0;        ///< The expected fall in the score.
};

/// The kept edges as they change from round to round.
template <class G>
class Decisions {
 public:
  /// The `fixed` edges keep their decision. A change whose reach is below `min_reach` reshapes nothing.
  Decisions(const Problem<G>& problem, EdgeMask kept, const std::vector<int>& fixed, double min_reach);

  [[nodiscard]] const EdgeMask& kept() const { return kept_; }

  /// Evicts the kept edges that the judge finds false, and admits the rejected ones that it finds true.
  Changes revise(Judge<G>& judge, int round);

  /// Rejects an edge, unless the graph would fall apart.
  void reject(int edge);

  /// Lets the fixed decisions be revised. Returns true if some verdict is against one.
  bool release(std::span<const EdgeVerdict> verdicts);

 private:
  template <class Predicate>
  std::vector<const EdgeVerdict*> select(std::span<const EdgeVerdict> verdicts, Predicate predicate) const;
  void count_change(const EdgeVerdict& verdict);
  void evict(std::span<const EdgeVerdict> verdicts);
  void admit(std::span<const EdgeVerdict> verdicts, double risk);

  const Problem<G>* problem_;
  double min_reach_;
  EdgeMask kept_;
  std::vector<std::uint8_t> evictions_;
  std::vector<std::uint8_t> fixed_;
  Changes changes_;
};

}  // namespace surefoot

#pragma once

#include <optional>
#include <vector>

#include "graph/job.hpp"
#include "graph/robust/recollection.hpp"
#include "graph/robust/starts.hpp"

namespace surefoot {

/// One graph's search for the best choice of edges. It hands out GNC runs in waves and takes them back
/// solved, so that the runs of many graphs can share a batch.
class Search {
 public:
  Search(const Job<Se2>& job, const OptimizeOptions& options);

  /// The first wave is the first start, or nothing if there is an earlier result to start from.
  [[nodiscard]] std::vector<DecoupledRun>& runs() { return runs_; }

  /// Refines what the first wave found. If that leaves doubt, runs() then holds a second wave.
  void conclude_first_wave(Call& call);
  void conclude_second_wave(Call& call);

  /// The best hypothesis, with its certificate, and the edges that a near equal disputes.
  Estimate<Se2> finish(Call& call);

 private:
  void certify(Call& call);
  void try_caution(Call& call);
  [[nodiscard]] std::vector<Proposal> take_runs();
  [[nodiscard]] std::vector<Proposal> swap_proposals() const;
  /// Returns true if the best hypothesis changed.
  bool weigh(std::vector<Proposal> proposals, Call& call);

  const Problem<Se2>* problem_;
  const OptimizeOptions* options_;
  Screening screening_;
  std::optional<Recollection> recollection_;
  bool tried_caution_ = false;
  std::vector<DecoupledRun> runs_;
  std::vector<Hypothesis> hypotheses_;  ///< Best first.
};

}  // namespace surefoot

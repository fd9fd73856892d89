// Tries each frame from several starts, until the best motion's outliers have too little weight to support a
// rival.

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "core/parallel.hpp"
#include "stereo/attempts.hpp"
#include "stereo/noise.hpp"

namespace surefoot::stereo {
namespace {

/// A motion's exclusive support is the weight of its inliers that the other motion rejects. A rival needs
/// this share of the best motion's exclusive support. A lower share reports more frames as ambiguous.
constexpr float rival_share = 0.75F;
/// A rival's exclusive support must also reach this share of the best motion's whole support. A lower share
/// finds smaller rivals, and needs more restarts.
constexpr float min_rival_support = 0.2F;
/// In pixels. A smaller residual never counts against a motion. A lower value detects objects that move less,
/// but takes the tails of the noise for rivals.
constexpr float min_disagreement = 3;
/// The first search's sample size, which trades speed against the smallest inlier share that it finds.
constexpr int usual_sample = 128;
/// The sample finds a motion with this share of the weight. Below it, the search is repeated on all matches.
constexpr float clear_share = 0.2F;

struct Search {
  Frame* frame;
  std::vector<float> shares;
  std::vector<Hypothesis> found;  ///< The best first.
  float support = 0;              ///< The weight of the best motion's inliers.
  float outlier_weight = 0;       ///< The weight of its outliers.
  bool settled = false;
  std::size_t known = 0;  ///< How many had been found before the last restart.
};

float squared_gate(const Hypothesis& motion, const MatchTable& table) {
  const float gate = std::max(motion.scale, min_disagreement * table.pixel());
  return gate * gate;
}

/// The weighted sum of 1 minus Tukey's normalised cost. Higher is better.
float score_at(const Hypothesis& motion, float squared_scale) {
  return sum_over(motion.weights.size(), [&, inverse = 1 / squared_scale](std::size_t k) {
    const float tukey_root = 1 - motion.residuals[k] * inverse;
    const float inside = (tukey_root + std::abs(tukey_root)) / 2;
    return motion.weights[k] * inside * inside * inside;
  });
}

float exclusive_support(const Hypothesis& motion, const Hypothesis& other, const MatchTable& table) {
  const float gate = squared_gate(other, table);
  return sum_over(motion.weights.size(), [&](std::size_t k) {
    return motion.weights[k] *
           both(motion.residuals[k] < motion.scale * motion.scale, gate < other.residuals[k]);
  });
}

void record(Search& search, Hypothesis motion) {
  const MatchTable& table = search.frame->table;
  if (motion.noise == 0) return;
  int inliers = 0;
  for (int k = 0; k < table.count(); ++k) inliers += motion.is_inlier(k) ? 1 : 0;
  if (inliers < min_inliers) return;
  Hypothesis& added = search.found.emplace_back(std::move(motion));
  Hypothesis& best = search.found.front();
  if (&added != &best) {
    const float squared_scale = std::max(added.scale * added.scale, best.scale * best.scale);
    if (score_at(added, squared_scale) <= score_at(best, squared_scale)) return;
    std::swap(added, best);
  }
  const float gate = squared_gate(best, table);
  search.support = weight_where(best.weights, best.residuals, 0, best.scale * best.scale);
  search.outlier_weight = weight_where(search.shares, best.residuals, gate, HUGE_VALF);
  search.settled = search.outlier_weight < min_rival_support * search.support;
}

Attempt attempt_from(const Search& search, const Rigid& start, int sample = INT_MAX) {
  const MatchTable& table = search.frame->table;
  return {&table,
          search.shares,
          min_rival_support * search.support,
          {.fit = {.motion = motion_of(start, table.rig().baseline), .hessian = {}, .steps = 0},
           .residuals = {},
           .weights = search.shares},
          sample};
}

Attempt attempt_on_outliers(const Search& search) {
  // Size the sample so that a rival with the minimum support has about 20 matches in it.
  const float sample = 20 * search.outlier_weight / (min_rival_support * search.support);
  Attempt attempt = attempt_from(search, {}, static_cast<int>(std::clamp(sample, usual_sample / 2.0F, 1e9F)));
  const MatchTable& table = search.frame->table;
  attempt.squared_gate = squared_gate(search.found.front(), table);
  for (const Hypothesis& motion : search.found) {
    const float gate = squared_gate(motion, table);
    for (int k = 0; k < table.count(); ++k)
      attempt.found.weights[k] *= motion.residuals[k] > gate ? 1.0F : 0.0F;
  }
  return attempt;
}

/// For a small motion, W has nearly rank 4. Rank 6 tests only that left and right rows agree; rank 4 also
/// finds other wrong matches, and needs no APG start.
std::vector<Split> filter_by_rank(Call& call, std::span<Search* const> searches) {
  if (searches.empty()) return {};
  const StereoRig& rig = searches.front()->frame->table.rig();
  DecomposeOptions options;
  options.rank = 4;
  options.apg_iterations = 0;
  options.iterations = 5;
  options.max_threshold = 12 / rig.camera.fx;
  std::vector<std::vector<float>> views(searches.size());
  std::vector<SplitJob> jobs(searches.size());
  parallel_for(searches.size(), [&](std::size_t k) {
    views[k] = searches[k]->frame->table.views();
    jobs[k] = {views[k].data(), searches[k]->frame->table.count()};
  });
  return call.split_matches({jobs, plan_of(options, rig)});
}

void conclude(Search& search) {
  if (search.found.empty()) return;
  const MatchTable& table = search.frame->table;
  const Hypothesis& best = search.found.front();
  for (const Hypothesis& other : std::span(search.found).subspan(1)) {
    const float own = exclusive_support(other, best, table);
    if (own >= min_rival_support * search.support &&
        own >= rival_share * exclusive_support(best, other, table))
      search.frame->rival = pose_of(other.fit.motion, table.rig().baseline);
  }
  search.frame->best = std::move(search.found.front());
}

class Rounds {
 public:
  Rounds(Call& call, std::span<Frame* const> frames, double max_noise)
      : call_(&call), searches_(frames.size()), max_noise_(static_cast<float>(max_noise)) {
    parallel_for(frames.size(),
                 [&](std::size_t k) { searches_[k] = {frames[k], frames[k]->table.shares(), {}}; });
  }

  [[nodiscard]] std::vector<Search*> unsettled() {
    std::vector<Search*> open;
    for (Search& search : searches_) {
      if (!search.settled) open.push_back(&search);
    }
    return open;
  }

  /// The searches whose best motion has at most clear_share of the weight, or has a pixel of noise or more
  /// and so may be a blend of two motions.
  [[nodiscard]] std::vector<Search*> unclear() {
    std::vector<Search*> open = unsettled();
    std::erase_if(open, [](const Search* search) {
      return search->support > clear_share * (search->support + search->outlier_weight) &&
             search->found.front().noise < search->frame->table.pixel();
    });
    return open;
  }

  /// One attempt at each search, all in one batch. `make` also gets the search's position.
  void run(std::span<Search* const> open, const std::function<Attempt(const Search&, std::size_t)>& make) {
    std::vector<Attempt> attempts(open.size());
    parallel_for(open.size(), [&](std::size_t k) { attempts[k] = make(*open[k], k); });
    run_attempts(*call_, attempts, max_noise_);
    parallel_for(open.size(), [&](std::size_t k) { record(*open[k], std::move(attempts[k].found)); });
  }

  void finish() {
    parallel_for(searches_.size(), [&](std::size_t k) { conclude(searches_[k]); });
  }

 private:
  Call* call_;
  std::vector<Search> searches_;
  float max_noise_;
};

}  // namespace

void solve_robustly(Call& call, std::span<Frame* const> frames, const MotionOptions& options) {
  Rounds rounds(call, frames, options.max_noise);
  rounds.run(rounds.unsettled(),
             [](const Search& search, std::size_t) { return attempt_from(search, {}, usual_sample); });

  std::vector<Search*> open = rounds.unsettled();
  std::erase_if(open, [](const Search* search) { return !search->frame->guess; });
  rounds.run(open, [](const Search& search, std::size_t) {
    Attempt attempt = attempt_from(search, search.frame->guess.value_or(Rigid()), 2 * usual_sample);
    attempt.near = true;
    return attempt;
  });

  rounds.run(rounds.unclear(), [](const Search& search, std::size_t) { return attempt_from(search, {}); });
  if (options.rank_filter) {
    open = rounds.unclear();
    const std::vector<Split> splits = filter_by_rank(call, open);
    rounds.run(open, [&](const Search& search, std::size_t index) {
      Attempt attempt = attempt_from(search, {});
      const Split& split = splits[index];
      for (int k = 0; k < search.frame->table.count(); ++k)
        attempt.found.weights[k] = split.rows[k] <= split.threshold ? search.shares[k] : 0;
      return attempt;
    });
  }

  // Restart on the outliers, and do so again only where that found a new motion.
  open = rounds.unsettled();
  for (int restart = 0; restart < 2; ++restart) {
    for (Search* search : open) search->known = search->found.size();
    std::erase_if(open, [](const Search* search) { return search->settled || search->known == 0; });
    rounds.run(open, [](const Search& search, std::size_t) { return attempt_on_outliers(search); });
    std::erase_if(open, [](const Search* search) { return search->found.size() == search->known; });
  }
  rounds.finish();
}

}  // namespace surefoot::stereo

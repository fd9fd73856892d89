// Tries each frame from several starts, for as long as the matches that are left could hold a better motion.

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "core/parallel.hpp"
#include "stereo/attempts.hpp"
#include "stereo/noise.hpp"

namespace surefoot::stereo {
namespace {

/// A rival explains, on its own, this share of what the best motion does on its own...
constexpr float rival_share = 0.75F;
/// ...and this share of all that the best motion does.
constexpr float least_rival_support = 0.2F;
/// In pixels. A match that is nearer than this to a motion is no evidence against it.
constexpr float least_disagreement = 3;
/// Enough matches to find a motion that holds a fifth of them. One that holds less is sought in all.
constexpr int usual_sample = 128;
constexpr float clear_share = 0.2F;

struct Search {
  Frame* frame;
  std::vector<float> shares;
  std::vector<Explanation> found;  ///< The best first.
  float support = 0;               ///< Of the best.
  float left = 0;                  ///< The weight that speaks against it.
  bool settled = false;
  std::size_t known = 0;  ///< How many had been found before the last restart.
};

float squared_reach(const Explanation& motion, const MatchTable& table) {
  const float reach = std::max(motion.scale, least_disagreement * table.pixel());
  return reach * reach;
}

/// Tukey's cost, upside down.
float score_at(const Explanation& motion, float squared_scale) {
  return sum_over(motion.weights.size(), [&, inverse = 1 / squared_scale](std::size_t k) {
    const float room = 1 - motion.residuals[k] * inverse;
    const float inside = (room + std::abs(room)) / 2;
    return motion.weights[k] * inside * inside * inside;
  });
}

float exclusive_support(const Explanation& motion, const Explanation& other, const MatchTable& table) {
  const float reach = squared_reach(other, table);
  return sum_over(motion.weights.size(), [&](std::size_t k) {
    return motion.weights[k] *
           both(motion.residuals[k]<motion.scale * motion.scale, other.residuals[k]> reach);
  });
}

void record(Search& search, Explanation motion) {
  const MatchTable& table = search.frame->table;
  if (motion.noise == 0) return;
  int inliers = 0;
  for (int k = 0; k < table.count(); ++k) inliers += motion.explains(k) ? 1 : 0;
  if (inliers < least_inliers) return;
  Explanation& added = search.found.emplace_back(std::move(motion));
  Explanation& best = search.found.front();
  if (&added != &best) {
    const float squared_scale = std::max(added.scale * added.scale, best.scale * best.scale);
    if (score_at(added, squared_scale) <= score_at(best, squared_scale)) return;
    std::swap(added, best);
  }
  const float reach = squared_reach(best, table);
  search.support = weight_where(best.weights, best.residuals, 0, best.scale * best.scale);
  search.left = weight_where(search.shares, best.residuals, reach, HUGE_VALF);
  search.settled = search.left < least_rival_support * search.support;
}

Attempt attempt_from(const Search& search, const Rigid& start, int sample = INT_MAX) {
  const MatchTable& table = search.frame->table;
  return {&table,
          search.shares,
          least_rival_support * search.support,
          {.fit = {.motion = motion_of(start, table.rig().baseline), .hessian = {}, .steps = 0},
           .residuals = {},
           .weights = search.shares},
          sample};
}

Attempt attempt_on_the_rest(const Search& search) {
  // The least of rivals should have about twenty matches in the sample.
  const float sample = 20 * search.left / (least_rival_support * search.support);
  Attempt attempt = attempt_from(search, {}, static_cast<int>(std::clamp(sample, usual_sample / 2.0F, 1e9F)));
  const MatchTable& table = search.frame->table;
  attempt.squared_reach = squared_reach(search.found.front(), table);
  for (const Explanation& motion : search.found) {
    const float reach = squared_reach(motion, table);
    for (int k = 0; k < table.count(); ++k)
      attempt.found.weights[k] *= motion.residuals[k] > reach ? 1.0F : 0.0F;
  }
  return attempt;
}

/// Rank 4 is what small motions nearly keep to. It sees more than the rows, and needs no APG to start from.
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
  const Explanation& best = search.found.front();
  for (const Explanation& other : std::span(search.found).subspan(1)) {
    const float own = exclusive_support(other, best, table);
    if (own >= least_rival_support * search.support &&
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

  /// Those where no motion stands out yet, or only one that is coarse enough to be a blend of two.
  [[nodiscard]] std::vector<Search*> unclear() {
    std::vector<Search*> open = unsettled();
    std::erase_if(open, [](const Search* search) {
      return search->support > clear_share * (search->support + search->left) &&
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

  // A restart is worth another only if it found something.
  open = rounds.unsettled();
  for (int restart = 0; restart < 2; ++restart) {
    for (Search* search : open) search->known = search->found.size();
    std::erase_if(open, [](const Search* search) { return search->settled || search->known == 0; });
    rounds.run(open, [](const Search& search, std::size_t) { return attempt_on_the_rest(search); });
    std::erase_if(open, [](const Search* search) { return search->found.size() == search->known; });
  }
  rounds.finish();
}

}  // namespace surefoot::stereo

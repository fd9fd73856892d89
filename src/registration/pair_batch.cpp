#include "registration/pair_batch.hpp"

#include <map>

#include "backend/device_errors.hpp"
#include "cloud/views.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/parallel.hpp"
#include "math/small_matrix.hpp"

namespace surefoot {
namespace {

void check_guess(const PoseGuess& guess) {
  if (const char* fault = rigid_fault(guess.T_target_source.matrix())) fail("the guess {}", fault);
  const Mat6 information = guess.information;
  if (information.isZero(0)) return;
  if (!(information.array().abs() <= limits::magnitude).all()) fail("the guess's information is not finite");
  if (!information.isApprox(information.transpose(), 1e-6) || min_scaled_eigenvalue(information) < -1e-6) {
    fail("the guess's information is not symmetric and positive semidefinite");
  }
}

auto identity_of(const PointView& view) {
  return std::tuple(view.data, view.count, view.stride_bytes, view.is_double, view.memory);
}

/// Stores an Error as the message of one pair. A DeviceError propagates, because it affects the whole call.
void note_error(std::string& error, const std::function<void()>& action) {
  try {
    action();
  } catch (const DeviceError&) {
    throw;
  } catch (const Error& invalid) {
    error = invalid.what();
  }
}

}  // namespace

PairBatch::PairBatch(Call& call, std::span<const RegistrationPair> pairs, const RegistrationOptions& options)
    : call_(&call), pairs_(pairs), options_(&options), entries_(pairs.size()) {
  for (std::size_t k = 0; k < pairs.size(); ++k)
    note_error(entries_[k].error, [&] { check_guess(pairs[k].guess); });
  survey(true);
  survey(false);
}

// Pairs that name the same points share one cloud. A raw source takes its target's voxel.
void PairBatch::survey(bool targets) {
  const auto cloud = targets ? &Entry::target : &Entry::source;
  const auto voxel = [&](std::size_t k) {
    return targets ? options_->voxel_size : entries_[k].target->survey().voxel;
  };
  const auto input = [&](std::size_t k) -> const RegistrationInput& {
    return targets ? pairs_[k].target : pairs_[k].source;
  };
  using Identity = decltype(identity_of({}));
  std::map<std::tuple<Identity, Identity, double>, std::size_t> first_with;
  std::vector<std::size_t> first(pairs_.size());
  for (std::size_t k = 0; k < pairs_.size(); ++k) {
    const auto* view = entries_[k].error.empty() ? std::get_if<CloudView>(&input(k)) : nullptr;
    first[k] =
        view == nullptr
            ? k
            : first_with.try_emplace({identity_of(view->points), identity_of(view->normals), voxel(k)}, k)
                  .first->second;
  }
  parallel_for(pairs_.size(), [&](std::size_t k) {
    if (first[k] != k || !entries_[k].error.empty()) return;
    call_->monitor().poll();
    note_error(entries_[k].error, [&] {
      const auto* view = std::get_if<CloudView>(&input(k));
      entries_[k].*cloud = view == nullptr ? PreparedCloud::of(std::get<RegistrationTarget>(input(k)))
                                           : std::make_shared<PreparedCloud>(
                                                 checked_request(*view, targets ? "target" : "source"),
                                                 voxel(k), targets, call_->device());
    });
  });
  for (std::size_t k = 0; k < pairs_.size(); ++k) {
    entries_[k].*cloud = entries_[first[k]].*cloud;
    entries_[k].error = entries_[first[k]].error;
  }
}

void PairBatch::for_each_group(const GroupWork& work) {
  std::vector<std::size_t> valid;
  std::size_t total = 0;
  const auto points_of = [&](std::size_t k) {
    return entries_[k].target->work() + entries_[k].source->work();
  };
  for (std::size_t k = 0; k < entries_.size(); ++k) {
    if (!entries_[k].error.empty()) continue;
    valid.push_back(k);
    total += points_of(k);
    if (entries_[k].target->on_device() || entries_[k].source->on_device()) call_->prefer_device();
  }
  if (valid.empty()) return;
  std::span<const std::size_t> left = valid;
  call_->dispatch(total, [&](const BackendPaths& backend) {
    const std::size_t capacity = backend.icp->group_points(total);
    while (!left.empty()) {
      std::size_t count = 1;
      for (std::size_t points = points_of(left[0]); count < left.size(); ++count) {
        points += points_of(left[count]);
        if (points > capacity) break;
      }
      run_group(*backend.icp, left.first(count), work);
      left = left.subspan(count);
    }
  });
}

void PairBatch::run_group(IcpPath& path, std::span<const std::size_t> group, const GroupWork& work) {
  std::vector<PreparedCloud*> clouds;
  std::map<const PreparedCloud*, std::size_t> position;
  for (const std::size_t k : group) {
    for (PreparedCloud* cloud : {entries_[k].target.get(), entries_[k].source.get()}) {
      if (position.try_emplace(cloud, clouds.size()).second) clouds.push_back(cloud);
    }
  }
  const BackendClouds copies = PreparedCloud::place(clouds, path, call_->monitor());
  std::vector<PlacedPair> placed;
  placed.reserve(group.size());
  for (const std::size_t k : group) {
    const auto& [target, source, error] = entries_[k];
    placed.emplace_back(*target, *copies[position[target.get()]], *source, *copies[position[source.get()]],
                        pairs_[k].guess, options_->max_distance);
  }
  work(path, group, placed);
}

}  // namespace surefoot

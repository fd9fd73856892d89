#pragma once

#include "place/fusion.hpp"
#include "place/place.hpp"

namespace surefoot::loop {

/// The places of one closure so far, in groups that agree. Section V of the paper keeps one such group, which
/// is lost if it starts from a wrong place; here the largest wins.
class Evidence {
 public:
  explicit Evidence(LoopOptions options) : options_(std::move(options)) {}

  /// The pose at a new place as each group predicts it, the largest first, and then as the odometry does.
  [[nodiscard]] std::vector<Rigid> guesses(const PlacePoses& poses) const;

  void add(AlignedPlace place, const PlacePoses& poses);

  /// Without the time and the backend.
  [[nodiscard]] LoopResult result() const;

 private:
  struct Entry {
    AlignedPlace place;
    PlacePoses poses;
  };
  struct Group {
    std::vector<std::size_t> members;
    UncertainPose fused;  ///< At the first member.
  };

  [[nodiscard]] Drift drift() const;
  [[nodiscard]] UncertainPose transferred(std::size_t from, std::size_t to) const;
  [[nodiscard]] bool agrees(const Group& group, std::size_t place) const;
  void give_verdict(LoopResult& result) const;
  void give_no_closure(LoopResult& result) const;

  LoopOptions options_;
  std::vector<Entry> entries_;
  std::vector<Group> groups_;  ///< Largest first.
};

}  // namespace surefoot::loop

#pragma once

#include <functional>

#include "registration/placed_pair.hpp"
#include "runtime/call.hpp"

namespace surefoot {

/// The pairs of one call: checked, surveyed, and put on the backend a group at a time.
class PairBatch {
 public:
  /// Receives a group of valid pairs, and their indices in the batch.
  using GroupWork =
      std::function<void(IcpPath&, std::span<const std::size_t>, const std::vector<PlacedPair>&)>;

  PairBatch(Call& call, std::span<const RegistrationPair> pairs, const RegistrationOptions& options);

  /// If the GPU fails, the groups that it has not finished go to the CPU.
  void for_each_group(const GroupWork& work);

  /// Why a pair was refused; empty if it is valid.
  [[nodiscard]] const std::string& error(std::size_t pair) const { return entries_[pair].error; }

 private:
  struct Entry {
    std::shared_ptr<PreparedCloud> target;
    std::shared_ptr<PreparedCloud> source;
    std::string error;
  };

  void survey(bool targets);
  void run_group(IcpPath& path, std::span<const std::size_t> group, const GroupWork& work);

  Call* call_;
  std::span<const RegistrationPair> pairs_;
  const RegistrationOptions* options_;
  std::vector<Entry> entries_;
};

}  // namespace surefoot

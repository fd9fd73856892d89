// libFuzzer's entry. FUZZ_TARGET names the parser, and FUZZ_FOLDER is where its files and its corpus go.
// Without a target, it lists them.

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "support/fuzz_targets.hpp"

namespace {

surefoot::test::FuzzTarget target;
std::filesystem::path folder;

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*words*/) {
  const char* name = std::getenv("FUZZ_TARGET");
  const char* place = std::getenv("FUZZ_FOLDER");
  const std::vector<surefoot::test::FuzzTarget> targets = surefoot::test::fuzz_targets();
  const auto found =
      std::ranges::find(targets, name != nullptr ? name : "", &surefoot::test::FuzzTarget::name);
  if (found == targets.end() || place == nullptr) {
    for (const auto& each : targets) std::puts(each.name.c_str());
    std::exit(name == nullptr ? 0 : 2);
  }
  target = *found;
  folder = place;
  target.prepare(folder / "files");
  for (std::size_t k = 0; k < target.seeds.size(); ++k)
    std::ofstream(folder / "corpus" / ("seed" + std::to_string(k)), std::ios::binary) << target.seeds[k];
  return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static_cast<void>(target.reads(folder / "files", {reinterpret_cast<const char*>(data), size}));
  return 0;
}

#include "support/fuzz_targets.hpp"

#include "core/random.hpp"
#include "support/files.hpp"

namespace surefoot::test {
namespace {

TEST(FuzzTargets, ReadTheirSeedsAndRefuseDamagedOnesWithAnError) {
  Random random(1);
  for (const FuzzTarget& target : fuzz_targets()) {
    const Scratch scratch;
    target.prepare(scratch / "files");
    int refused = 0;
    for (const std::string& seed : target.seeds) {
      EXPECT_TRUE(target.reads(scratch / "files", seed)) << target.name << ": " << seed;
      for (int trial = 0; trial < 40; ++trial) {
        std::string damaged = seed;
        damaged.replace(random.below(seed.size()), random.below(4), 1, static_cast<char>(random.bits()));
        refused += target.reads(scratch / "files", damaged) ? 0 : 1;
      }
    }
    EXPECT_GT(refused, 0) << target.name;
  }
}

}  // namespace
}  // namespace surefoot::test

#include "runtime/lockstep.hpp"

#include <gmock/gmock.h>

#include <climits>

#include "support/files.hpp"
#include "surefoot/context.hpp"

namespace surefoot::test {
namespace {

/// Body k makes `requests(k)` requests. Returns the size of each batch that was served.
std::vector<int> batch_sizes(
    std::size_t count, const std::function<int(std::size_t)>& requests,
    const std::function<void()>& on_serve = [] {}) {
  Lockstep lockstep;
  Monitor monitor;
  std::vector<int> sizes;
  int waiting = 0;
  const auto body = [&](std::size_t k) {
    for (int left = requests(k); left > 0; --left) lockstep.wait([&] { ++waiting; });
  };
  const auto serve = [&] {
    on_serve();
    sizes.push_back(std::exchange(waiting, 0));
  };
  lockstep.run(count, body, serve, monitor);
  return sizes;
}

TEST(Lockstep, ServesAllThatAreStillRunningTogether) {
  EXPECT_THAT(batch_sizes(5, [](std::size_t k) { return static_cast<int>(k); }),
              testing::ElementsAre(4, 3, 2, 1));
  EXPECT_THAT(batch_sizes(0, [](std::size_t /*k*/) { return 1; }), testing::IsEmpty());
}

TEST(Lockstep, HoldsABoundedNumberAtOnce) {
  EXPECT_THAT(batch_sizes(300, [](std::size_t /*k*/) { return 1; }), testing::ElementsAre(128, 128, 44));
}

TEST(Lockstep, AnErrorOnEitherSideEndsEveryBody) {
  const auto endless = [](std::size_t /*k*/) { return INT_MAX; };
  EXPECT_EQ(error_from([&] { batch_sizes(200, endless, [] { throw Error("serving"); }); }), "serving");
  const auto one_throws = [](std::size_t k) { return k == 7 ? throw Error("body") : INT_MAX; };
  EXPECT_EQ(error_from([&] { batch_sizes(200, one_throws); }), "body");
}

}  // namespace
}  // namespace surefoot::test

#include "gpusim/core/profile.hpp"

#include <gtest/gtest.h>

#include <array>

namespace gpusim::test {
namespace {

KernelProfile after_strided_requests(std::uint64_t first, std::uint64_t stride, std::size_t bytes) {
  std::array<std::uint64_t, 32> addresses{};
  for (std::size_t lane = 0; lane < addresses.size(); ++lane) addresses[lane] = first + lane * stride;
  KernelProfile profile;
  profile.note_global(addresses, bytes);
  profile.note_shared(addresses, bytes);
  return profile;
}

TEST(Profile, SectorsAndConflictsAreThoseOfTheProgrammingGuide) {
  EXPECT_EQ(after_strided_requests(0, 4, 4).sectors, 4U);
  EXPECT_EQ(after_strided_requests(4, 4, 4).sectors, 5U);
  EXPECT_EQ(after_strided_requests(0, 128, 4).sectors, 32U);
  EXPECT_EQ(after_strided_requests(0, 128, 4).least_sectors, 4U);
  EXPECT_EQ(after_strided_requests(0, 0, 4).global_requests, 0U);
  EXPECT_EQ(after_strided_requests(0, 0, 4).bank_conflicts, 0U);
  EXPECT_EQ(after_strided_requests(0, 8, 8).bank_conflicts, 0U);
  EXPECT_EQ(after_strided_requests(0, 8, 4).bank_conflicts, 1U);
  EXPECT_EQ(after_strided_requests(0, 128, 4).bank_conflicts, 31U);
  EXPECT_EQ(after_strided_requests(0, 132, 4).bank_conflicts, 0U);
}

TEST(Profile, OnlyFloatingPointArithmeticCountsAsSuch) {
  KernelProfile profile;
  for (const char* text :
       {"fma.rn.f32 at 1", "cvt.f64.f32 at 2", "add.f64 at 3", "add.s32 at a.f64", "ld.global.f64 at 5"})
    profile.note_instruction(text, 16);
  EXPECT_EQ(profile.single_arithmetic, 1U);
  EXPECT_EQ(profile.double_arithmetic, 2U);
  EXPECT_EQ(profile.active_lanes, 80U);
}

}  // namespace
}  // namespace gpusim::test

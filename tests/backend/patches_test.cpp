#include "surefoot/patches.hpp"

#include <hwy/targets.h>

#include "core/random.hpp"
#include "diagnostics/check_patches.hpp"
#include "image/corners.hpp"
#include "image/grey.hpp"
#include "math/statistics.hpp"
#include "runtime/call.hpp"
#include "support/backends.hpp"
#include "support/failure_sweep.hpp"
#include "support/images.hpp"

namespace surefoot::test {
namespace {

using testing::HasSubstr;

double on_backend(Context& context,
                  const std::function<double(const BackendPaths&, const BackendPaths&)>& compare) {
  double difference = NAN;
  Call call(context, {});
  call.run([&] {
    call.dispatch(
        0, [&](const BackendPaths& backend) { difference = compare(backend, Runtime::reference_paths()); });
  });
  return difference;
}

constexpr std::array patch_plans{patch::Plan{1, patch::Search::correlation, 9, 2, 20},
                                 patch::Plan{2, patch::Search::correlation, 17, 0, 20},
                                 patch::Plan{2, patch::Search::phase, 3, 16, 20},
                                 patch::Plan{4, patch::Search::none, 0, 0, 20}};

std::vector<Patch> patch_grid(const Image& image, int spacing) {
  std::vector<Patch> patches;
  for (int y = 20; y < image.height - 20; y += spacing) {
    for (int x = 20; x < image.width - 20; x += spacing)
      patches.push_back({{x + 0.3, y + 0.0}, {x + 0.0, y + 0.0}});
  }
  return patches;
}

class PatchBackend : public BackendTest {};

TEST_P(PatchBackend, MatchesTheReferenceWithEachSearch) {
  for (const patch::Plan& plan : patch_plans) {
    shuffle_threads(plan.levels);
    EXPECT_LT(on_backend(context(), [&](const BackendPaths& a,
                                        const BackendPaths& b) { return check_patches(a, b, plan); }),
              patch_tolerance)
        << plan.levels;
  }
}

TEST_P(PatchBackend, MatchesTheReferenceAtTheEdgesOfImagesOfAnySize) {
  for (const auto& [width, height] : {std::pair{1, 1}, {21, 21}, {22, 33}, {47, 23}}) {
    const Image image = wall_image(width, height);
    const std::array images{GreyImage(image, "image").view()};
    const auto right = static_cast<float>(width - 11);
    const auto bottom = static_cast<float>(height - 11);
    std::vector<patch::Task> tasks;
    for (const float inset : {-12.0F, -0.01F, 0.25F, 0.5F}) {
      tasks.push_back({0, 0, 10 + inset, 10 + inset, 10, 10, {1, 0, 0, 1}});
      tasks.push_back({0, 0, right - inset, bottom - inset, right + 1, bottom, {1, 0, 0, 1}});
      tasks.push_back({0, 0, right - 0.5F, 10.5F, right + 10 + inset, inset, {0.98F, 0, 0, 0.98F}});
    }
    for (const patch::Plan& plan : {patch::Plan{1, patch::Search::correlation, 64, 64, 20},
                                    patch::Plan{6, patch::Search::phase, 1, 1, 20}}) {
      EXPECT_LT(on_backend(context(),
                           [&](const BackendPaths& a, const BackendPaths& b) {
                             return patch_difference(a, b, {images, tasks, plan});
                           }),
                patch_tolerance)
          << width;
    }
  }
}

TEST_P(PatchBackend, FindsAKnownShiftWhateverTheGainAndBias) {
  const Image image = wall_image(120, 90);
  const Image moved = shifted_image(image, {-4.3, 2.6}, 0.6, 40);
  const std::vector<Patch> patches = patch_grid(image, 20);
  for (const PatchSearch search : {PatchSearch::correlation, PatchSearch::phase, PatchSearch::none}) {
    PatchOptions options;
    options.search = search;
    options.radius_x = options.radius_y = 6;
    options.levels = search == PatchSearch::none ? 3 : 1;
    const PatchResult result = refine_patches(context(), {image, moved}, patches, options);
    EXPECT_EQ(result.backend, GetParam());
    int found = 0;
    for (std::size_t k = 0; k < patches.size(); ++k) {
      const auto& [position, quality, status] = result.matches[k];
      found +=
          status == PatchStatus::ok && quality > 0.95 &&
          std::hypot(position.x - patches[k].centre.x + 4.3, position.y - patches[k].centre.y - 2.6) < 0.1;
    }
    EXPECT_GE(found, search == PatchSearch::phase ? 8 : 12) << static_cast<int>(search);
  }
}

TEST_P(PatchBackend, SaysWhyAPatchIsNotFound) {
  const Image image = wall_image(60, 60);
  Image stripes = image;
  for (std::size_t k = 0; k < stripes.bytes.size(); ++k) stripes.bytes[k] = image.bytes[k % 60];
  const Image other = wall_image(60, 60, 2);
  PatchOptions options;
  options.radius_x = options.radius_y = 1;
  const Pixel middle{30, 30};
  const PatchResult result = refine_patches(context(), {image, stripes, other},
                                            {{{5, 30}, middle, {1, 0, 0, 1}, 0, 0},
                                             {middle, {1e9, 0}, {1, 0, 0, 1}, 0, 0},
                                             {middle, middle, {1, 0, 0, 1}, 1, 1},
                                             {middle, middle, {1, 0, 0, 1}, 0, 2}},
                                            options);
  EXPECT_EQ(result.matches[0].status, PatchStatus::outside);
  EXPECT_EQ(result.matches[1].position.x, 1e9);
  EXPECT_EQ(result.matches[2].status, PatchStatus::flat);
  EXPECT_EQ(result.matches[3].status, PatchStatus::mismatch);
  options.search = PatchSearch::none;
  options.max_iterations = 1;
  EXPECT_EQ(refine_patches(context(), {image, image}, {{middle, {30.5, 30}}}, options).matches[0].status,
            PatchStatus::not_converged);
}

INSTANTIATE_TEST_SUITE_P(Backends, PatchBackend,
                         testing::Values(Backend::cpu, Backend::reference, Backend::cuda), backend_name);

TEST(PatchVectorTargets, EachMatchesTheReference) {
  Context context({.backend = Backend::cpu});
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const patch::Plan& plan : patch_plans)
      EXPECT_LT(on_backend(context, [&](const BackendPaths& a,
                                        const BackendPaths& b) { return check_patches(a, b, plan); }),
                patch_tolerance)
          << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(PatchVectorTargets, EachSearchesEveryRowAndColumnOfAnyRadius) {
  // White noise gives alignment no slope to mend a wrong peak by.
  Image image = wall_image(128, 128);
  Random random(1);
  for (std::uint8_t& byte : image.bytes) byte = static_cast<std::uint8_t>(random.bits());
  Context context({.backend = Backend::cpu});
  PatchOptions options;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (int radius = 1; radius <= 21; ++radius) {
      options.radius_x = options.radius_y = radius;
      std::vector<Patch> patches;
      for (int k = -radius; k <= radius; ++k) {
        for (const int sign : {-1, 1}) patches.push_back({{64, 64}, {64.0 + k, 64.0 + sign * k}});
      }
      for (const PatchMatch& match : refine_patches(context, {image, image}, patches, options).matches)
        EXPECT_LT(std::hypot(match.position.x - 64, match.position.y - 64), 0.01) << radius;
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Patches, ConvergeOnARealImageFromSixteenPixelsAway) {
  SKIP_WITHOUT_DATA();
  const Image image = read_image(data_folder() / "stereo/sequences/06/image_0/000010.png");
  Random random(1);
  std::vector<Patch> patches;
  for (const Corner& corner : spread_corners(GreyImage(image, "image").view(), 600)) {
    if (std::min({corner.x, corner.y, 1226 - corner.x, 370 - corner.y}) < 20) continue;
    const double angle = random.uniform(0, 7);
    patches.push_back({{corner.x, corner.y},
                       {corner.x + 0.37 + 16 * std::cos(angle), corner.y - 0.71 + 16 * std::sin(angle)}});
  }
  Context context;
  for (const auto& [gain, bias] : {std::pair{1.0, 0.0}, {0.6, 30.0}}) {
    const PatchResult result =
        refine_patches(context, {image, shifted_image(image, {0.37, -0.71}, gain, bias)}, patches);
    std::vector<double> errors(patches.size());
    std::ranges::transform(
        result.matches, patches, errors.begin(), [](const PatchMatch& match, const Patch& patch) {
          return match.status != PatchStatus::ok ? HUGE_VAL
                                                 : std::hypot(match.position.x - patch.centre.x - 0.37,
                                                              match.position.y - patch.centre.y + 0.71);
        });
    EXPECT_GT(std::ranges::count_if(errors, [](double error) { return error < 0.5; }), 0.95 * patches.size());
    EXPECT_LT(median(errors), 0.05);
  }
}

TEST(Patches, FollowAWarp) {
  const Image image = wall_image(80, 80);
  Image turned = image;
  for (int k = 0; k < 80 * 80; ++k) turned.bytes[k] = image.bytes[(79 - k % 80) * 80 + k / 80];
  Context context;
  // The source's (x, y) is the reference's (y, 79 - x).
  const PatchMatch match =
      refine_patches(context, {image, turned}, {{{30.5, 42}, {42, 27}, {0, 1, -1, 0}}}).matches[0];
  EXPECT_NEAR(match.position.x, 37, 0.02);
  EXPECT_NEAR(match.position.y, 30.5, 0.02);
}

TEST(Patches, NameWhatIsWrongWithTheInput) {
  Context context;
  const Image image = wall_image(30, 30);
  EXPECT_THAT(error_from([&] { refine_patches(context, {image}, {{}}); }), HasSubstr("joins images 0 and 1"));
  EXPECT_THAT(error_from([&] { refine_patches(context, {image, image}, {{{NAN, 0}, {}}}); }),
              HasSubstr("not finite"));
  EXPECT_THAT(error_from([&] { refine_patches(context, {image, {}}, {}); }),
              HasSubstr("image 1 has no pixels"));
  EXPECT_THAT(error_from([&] { refine_patches(context, {{image.bytes.data(), 30, 30, 29}}, {}); }),
              HasSubstr("stride"));
  EXPECT_THAT(
      error_from([&] { refine_patches(context, {Image{30, 31, PixelFormat::grey8, image.bytes}}, {}); }),
      HasSubstr("cannot have 900 bytes"));
  PatchOptions options;
  options.radius_y = 65;
  EXPECT_THAT(error_from([&] { options.validate(); }), HasSubstr("radius_y"));
}

class DevicePatches : public FailureSweep {
 protected:
  Image image = wall_image(64, 48);
  PatchOptions options{.radius_x = 2, .radius_y = 2, .levels = 2, .progress = {}};
};

TEST_F(DevicePatches, SurviveAFailureAtEveryCall) {
  sweep([&](Context& context) -> Report {
    PatchResult result = refine_patches(context, {image, image}, {{{30, 24}, {31, 23}}}, options);
    EXPECT_NEAR(result.matches[0].position.x, 30, 0.02);
    return result;
  });
}

}  // namespace
}  // namespace surefoot::test

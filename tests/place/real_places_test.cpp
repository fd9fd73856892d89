#include <map>
#include <numbers>
#include <sstream>

#include "core/random.hpp"
#include "math/se3.hpp"
#include "support/files.hpp"
#include "surefoot/loop_closure_io.hpp"
#include "surefoot/registration.hpp"

namespace surefoot::test {
namespace {

using FramePairs = std::vector<std::pair<int, int>>;

FramePairs frame_pairs(const std::string& text) {
  FramePairs pairs;
  std::istringstream words(text);
  char slash = 0;
  for (int reference = 0, source = 0; words >> reference >> slash >> source;)
    pairs.emplace_back(reference, source);
  return pairs;
}

/// The pairs are those of the data's SOURCES.md.
struct RealScene {
  const char* folder;
  double metres, degrees;          ///< Within these, a pair is solved.
  double rms_metres, rms_degrees;  ///< The most over the good pairs.
  std::vector<const char*> sequences;
  const char* other_good;
  const char* wrong;
};

const RealScene road{"places/kitti/2011_09_26/2011_09_26_drive_0013_sync",
                     0.3,
                     1,
                     0.07,
                     0.1,
                     {"50/52 54/56 58/60 62/64 66/68", "110/112 114/116 118/120"},
                     "50/56 54/60 58/64 62/68 110/116 114/120",
                     "50/110 54/114 58/118 52/120 60/112 64/120"};
const RealScene kitchen{
    "places/redkitchen",
    0.1,
    3,
    0.05,
    1.2,
    {"270/480 280/500 300/520 240/540 240/560 200/580", "200/600 180/620 170/640 170/660 170/700",
     "310/900 310/920 290/940 280/960 290/980"},
    "20/240 0/300 320/840 460/860",
    "100/400 100/450 100/850 100/900 150/400 150/450 150/800 150/900 150/950 400/650 400/700 650/850 650/900 "
    "700/850"};

class Recording {
 public:
  explicit Recording(const RealScene& scene)
      : scene_(scene), sequence_(read_sequence(data_folder() / scene.folder)) {
    for (const SequenceFrame& frame : sequence_.frames) frames_[static_cast<int>(frame.number)] = &frame;
  }

  /// The sources drift by `rotation` radians and five times as many metres, as in the paper.
  LoopResult verify(const FramePairs& pairs, double rotation) {
    Vec6 twist;
    for (int k = 0; k < 6; ++k) twist[k] = random_.normal(k < 3 ? 5 * rotation : rotation);
    const Rigid first = pose(pairs[0].second);
    const Rigid drift = first * Rigid{exp_so3(twist.tail<3>()), twist.head<3>()} * first.inverse();
    LoopVerifier verifier(context_, sequence_.rig);
    LoopResult result;
    for (const auto& [reference, source] : pairs) {
      Keyframe drifted = frames_.at(source)->load();
      drifted.state.T_world_sensor = (drift * pose(source)).isometry();
      result = verifier.add(frames_.at(reference)->load(), drifted);
      if (result.finished) break;
    }
    return result;
  }

  /// In metres and degrees.
  [[nodiscard]] Eigen::Array2d error(const std::pair<int, int>& pair, const Pose3d& found) const {
    const Rigid difference = pose(pair.first).to(pose(pair.second)).to(Rigid::of(found));
    return {difference.translation.norm(), log_so3(difference.rotation).norm() * 180 / std::numbers::pi};
  }
  [[nodiscard]] bool solves(const std::pair<int, int>& pair, const Pose3d& found, double slack = 1) const {
    return (error(pair, found) < slack * Eigen::Array2d(scene_.metres, scene_.degrees)).all();
  }
  /// The supplied poses drift: for 210/900, dense ICP from them moves by 0.14 m and nearly doubles the
  /// overlap. A pose that misses them is wrong only if it misses that alignment too.
  [[nodiscard]] bool is_true(const std::pair<int, int>& pair, const Pose3d& found) {
    if (solves(pair, found)) return true;
    const Rigid supplied = pose(pair.first).to(pose(pair.second));
    const RegistrationResult dense = align(context_, frames_.at(pair.first)->load().cloud,
                                           frames_.at(pair.second)->load().cloud, supplied.isometry());
    return solves(pair, (supplied * Rigid::of(dense.T_target_source).to(Rigid::of(found))).isometry());
  }
  [[nodiscard]] const Sequence& sequence() const { return sequence_; }

 private:
  [[nodiscard]] Rigid pose(int frame) const { return Rigid::of(frames_.at(frame)->T_world_sensor); }

  const RealScene& scene_;
  Sequence sequence_;
  std::map<int, const SequenceFrame*> frames_;
  Context context_;
  Random random_{1};
};

class GoodPairs : public testing::TestWithParam<double> {};

TEST_P(GoodPairs, AreSolvedAndAccepted) {
  SKIP_WITHOUT_DATA();
  int accepted = 0;
  for (const RealScene* scene : {&road, &kitchen}) {
    Recording recording(*scene);
    std::string all = scene->other_good;
    for (const char* sequence : scene->sequences) all.append(" ").append(sequence);
    std::vector<Eigen::Array2d> errors;
    Eigen::Array2d squares = Eigen::Array2d::Zero();
    for (const auto& pair : frame_pairs(all)) {
      const LoopResult result = recording.verify({pair}, GetParam());
      if (!result.usable()) continue;
      EXPECT_TRUE(recording.solves(pair, result.T_reference_source)) << pair.first << "/" << pair.second;
      squares += errors.emplace_back(recording.error(pair, result.T_reference_source)).square();
      ++accepted;
    }
    EXPECT_LT(std::sqrt(squares[0] / errors.size()), scene->rms_metres);
    EXPECT_LT(std::sqrt(squares[1] / errors.size()), scene->rms_degrees);
  }
  EXPECT_GE(accepted, 33);
}

INSTANTIATE_TEST_SUITE_P(EasyMediumAndHard, GoodPairs, testing::Values(0.1, 1, 10));

TEST(RealPlaces, HardPairsAreSolved) {
  SKIP_WITHOUT_DATA();
  Recording recording(kitchen);
  int solved = 0;
  for (const auto& pair : frame_pairs("10/290 20/650 20/990 30/990 50/480 50/620 60/630 80/630 90/670 "
                                      "130/690 140/720 210/960 260/880 270/800 290/440 "
                                      "310/810 340/530 340/880 340/890 350/540 360/530 370/830 470/840 "
                                      "490/780 490/900 500/820 510/850 560/950 580/770 600/780")) {
    const LoopResult result = recording.verify({pair}, 10);
    solved += recording.solves(pair, result.T_reference_source) ? 1 : 0;
    EXPECT_TRUE(!result.usable() || recording.is_true(pair, result.T_reference_source))
        << pair.first << "/" << pair.second;
  }
  EXPECT_GE(solved, 27);
}

TEST(RealPlaces, AMovingCarAndANearZeroBaselineGiveNoWrongPose) {
  SKIP_WITHOUT_DATA();
  Recording outdoors(road);
  for (const auto& pair : frame_pairs("50/60 52/62 54/64 56/66 58/68 110/120 50/64 52/66 54/68 50/68")) {
    const LoopResult result = outdoors.verify({pair}, 10);
    EXPECT_TRUE(!result.usable() || outdoors.solves(pair, result.T_reference_source))
        << pair.first << "/" << pair.second;
  }
  Recording indoors(kitchen);
  for (const auto& pair : frame_pairs("0/0 0/1 0/10")) {
    const LoopResult result = indoors.verify({pair}, 1);
    EXPECT_TRUE(result.usable() && indoors.solves(pair, result.T_reference_source, 0.2)) << result.message;
  }
}

TEST(RealPlaces, NoWrongPairIsAccepted) {
  SKIP_WITHOUT_DATA();
  for (const RealScene* scene : {&road, &kitchen}) {
    Recording recording(*scene);
    for (const auto& pair : frame_pairs(scene->wrong))
      EXPECT_FALSE(recording.verify({pair}, 0.1).usable()) << pair.first << "/" << pair.second;
  }
  const Recording recording(road);
  const Keyframe elsewhere =
      read_sequence(data_folder() / "places/kitti/2011_09_26/2011_09_26_drive_0005_sync").frames[0].load();
  Context context;
  for (const int k : {3, 8, 10, 14}) {
    Keyframe here = recording.sequence().frames[k].load();
    here.state = {};
    EXPECT_FALSE(LoopVerifier(context, recording.sequence().rig).add(here, elsewhere).usable());
  }
}

TEST(RealPlaces, SequencesAreAcceptedWithAWrongPlaceFirstOrInTheMiddle) {
  SKIP_WITHOUT_DATA();
  for (const RealScene* scene : {&road, &kitchen}) {
    Recording recording(*scene);
    for (const char* sequence : scene->sequences) {
      for (const int position : {-1, 0, 2}) {
        SCOPED_TRACE(testing::Message() << sequence << " " << position);
        FramePairs pairs = frame_pairs(sequence);
        if (position >= 0) pairs.insert(pairs.begin() + position, frame_pairs(scene->wrong)[position]);
        const LoopResult result = recording.verify(pairs, 10);
        EXPECT_EQ(result.verdict, Verdict::accepted) << result.message;
        EXPECT_TRUE(position < 0 || result.places[position].verdict != Verdict::accepted);
        EXPECT_TRUE(recording.solves(pairs[0], result.T_reference_source))
            << recording.error(pairs[0], result.T_reference_source).transpose();
      }
    }
  }
}

TEST(RealPlaces, TheKitchensRevisitsAreFoundAndTheRoadHasNone) {
  SKIP_WITHOUT_DATA();
  Context context;
  Recording recording(kitchen);
  const RevisitResult result = find_revisits(context, recording.sequence());
  EXPECT_GE(result.loop_closures.size(), 10);
  for (const auto& [reference, source, closure] : result.loop_closures) {
    EXPECT_GE(source - reference, 150);
    EXPECT_TRUE(recording.is_true({reference, source}, closure.T_reference_source))
        << reference << "/" << source << ": "
        << recording.error({reference, source}, closure.T_reference_source).transpose();
  }
  RevisitOptions options;
  options.min_gap = 40;
  options.max_candidates = 1;
  const RevisitResult none = find_revisits(context, Recording(road).sequence(), options);
  EXPECT_GT(none.candidates, 0);
  EXPECT_TRUE(none.loop_closures.empty());
}

}  // namespace
}  // namespace surefoot::test

#include "graph/online/archive.hpp"

#include <bit>

#include "core/fail.hpp"
#include "core/read_file.hpp"
#include "core/write_file.hpp"

namespace surefoot {
namespace {

constexpr std::string_view archive_magic = "SUREFOOT ONLINE\n";
constexpr std::uint64_t archive_version = 1;
/// The most factors that a graph can hold, at the size of the largest, with its variables.
constexpr std::size_t max_archive_bytes = std::size_t{1} << 36U;

/// FNV-1a.
std::uint64_t checksum_of(std::string_view bytes) {
  std::uint64_t sum = 0xcbf29ce484222325;
  for (const char byte : bytes) sum = (sum ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return sum;
}

struct WordWriter {
  void word(const std::uint64_t& value) {
    for (unsigned shift = 0; shift < 64; shift += 8) bytes += static_cast<char>(value >> shift);
  }
  std::string bytes{archive_magic};
};

struct WordReader {
  void word(std::uint64_t& value) {
    if (bytes.size() < 8) fail("it ends too soon");
    value = 0;
    for (unsigned k = 0; k < 8; ++k) value |= std::uint64_t{static_cast<unsigned char>(bytes[k])} << (8 * k);
    bytes.remove_prefix(8);
  }
  std::string_view bytes;
};

/// Lists the fields of each type once, for writing and for reading.
template <class Words>
struct Transfer : Words {
  template <class... Values>
  void operator()(Values&... values) {
    (one(values), ...);
  }

  /// An enumerator, a flag or a count that must not exceed `last`.
  template <class Value>
  void bounded(Value& value, Value last) {
    auto number = static_cast<std::uint64_t>(value);
    this->word(number);
    if (number > static_cast<std::uint64_t>(last)) fail("it holds a value that is out of range");
    value = static_cast<Value>(number);
  }

  void one(std::uint64_t& value) { this->word(value); }
  void one(bool& value) { bounded(value, true); }
  void one(Trust& value) { bounded(value, Trust::suspect); }
  void one(Decision& value) { bounded(value, Decision::removed); }
  void one(SightingModel& value) { bounded(value, SightingModel::bearing_range); }
  void one(double& value) {
    auto bits = std::bit_cast<std::uint64_t>(value);
    this->word(bits);
    value = std::bit_cast<double>(bits);
  }
  template <int Rows, int Columns, int Options>
  void one(Eigen::Matrix<double, Rows, Columns, Options>& matrix) {
    for (int k = 0; k < Rows * Columns; ++k) one(matrix.data()[k]);
  }
  void one(Pose2d& pose) { (*this)(pose.x, pose.y, pose.theta); }
  void one(Pose3d& pose) { one(pose.matrix()); }
  void one(Geodetic& place) { (*this)(place.latitude, place.longitude, place.height); }
  template <class Value>
  void optional(std::optional<Value>& value, Value given) {
    bool present = value.has_value();
    if (value) given = *value;
    (*this)(present, given);
    if (present) value = given;
  }

  template <class Factor>
  void factor(Factor& item) {
    if constexpr (requires { item.from; }) {
      (*this)(item.from, item.to, item.T_from_to);
    } else if constexpr (requires { item.landmark; }) {
      (*this)(item.pose, item.landmark, item.measured, item.model, item.T_pose_sensor);
    } else {
      (*this)(item.id, item.T_world_pose, item.T_pose_sensor);
      if constexpr (requires { item.direction; }) optional(item.direction, Vec3(0, 0, 0));
    }
    (*this)(item.information, item.trust);
  }

  template <class G>
  void entry(typename Ledger<G>::Given& given, Decision& decision) {
    std::size_t sort = given.index();
    bounded(sort, std::size_t{2});
    if (sort == 1 && given.index() != 1) given = PublicPrior<G>();
    if (sort == 2 && given.index() != 2) given = PublicSighting<G>();
    std::visit([&](auto& item) { this->factor(item); }, given);
    one(decision);
  }

  template <class G>
  void heading(OnlineEstimator<G>& estimator) {
    auto& state = estimator.gatekeeper.state;
    optional(estimator.ledger.origin, Geodetic());
    (*this)(state.noise_scale, state.tested, state.failed, state.reviewed, state.priors, state.suspicion,
            state.patience, state.ambiguous);
  }
};

/// Returns the words between the dimension and the checksum.
std::string_view checked_body(std::string_view bytes, std::uint64_t dimension) {
  if (!bytes.starts_with(archive_magic)) fail("it is not a saved online graph");
  WordReader reader{bytes.substr(archive_magic.size())};
  std::array<std::uint64_t, 3> words{};
  reader.word(words[0]);
  if (words[0] != archive_version)
    fail("it has format version {}, and this release reads only {}; upgrade Surefoot", words[0],
         archive_version);
  reader.word(words[1]);
  if (reader.bytes.size() < 8) fail("it ends too soon");
  WordReader{bytes.substr(bytes.size() - 8)}.word(words[2]);
  if (words[2] != checksum_of(bytes.substr(0, bytes.size() - 8))) fail("it is damaged or cut off");
  if (words[1] != dimension) fail("it holds a {}D graph, not a {}D one", words[1], dimension);
  return reader.bytes.substr(0, reader.bytes.size() - 8);
}

template <class G>
void read_body(std::string_view body, OnlineEstimator<G>& estimator) {
  Transfer<WordReader> in{{body}};
  Ledger<G>& ledger = estimator.ledger;
  std::uint64_t variables = 0;
  std::uint64_t estimated = 0;
  std::uint64_t factors = 0;
  in.heading(estimator);
  in(variables, estimated, factors);
  if (estimated > variables || !(estimator.gatekeeper.state.noise_scale > 0))
    fail("it holds a value that is out of range");
  Poses<G> poses(1);
  for (std::uint64_t k = 0; k < variables; ++k) {
    typename Ledger<G>::Variable variable;
    in(variable.id, variable.is_landmark, variable.fixed, variable.guess);
    check_pose(variable.guess, "variable", variable.id);
    if (ledger.node_of(variable.id, variable.is_landmark) != k + 1)
      fail("it names variable {} twice", variable.id);
    ledger.variables.back() = variable;
    if (k < estimated) poses.push_back(to_internal(variable.guess));
  }
  for (std::uint64_t k = 0; k < factors; ++k) {
    typename Ledger<G>::Given given;
    Decision decision{};
    in.template entry<G>(given, decision);
    auto& factor = ledger.factors[ledger.add(given)];
    const bool is_judged = decision == Decision::kept || decision == Decision::rejected;
    if (is_judged && std::max(factor.edge.from, factor.edge.to) > estimated)
      fail("factor {} names a variable that has no estimate", k);
    factor.decision = decision;
  }
  estimator.restart(poses);
}

}  // namespace

template <class G>
void save_archive(const std::filesystem::path& path, OnlineEstimator<G>& estimator) {
  Transfer<WordWriter> out;
  Ledger<G>& ledger = estimator.ledger;
  const Poses<G> poses = estimator.smoother.estimates();
  out.word(archive_version);
  out.word(G::dimension);
  out.heading(estimator);
  for (const std::size_t count : {ledger.variables.size() - 1, poses.size() - 1, ledger.factors.size()})
    out.word(count);
  for (int node = 1; node < ledger.size(); ++node) {
    auto variable = ledger.variables[node];
    if (node < poses.size() && !variable.fixed) variable.guess = to_public(poses[node]);
    out(variable.id, variable.is_landmark, variable.fixed, variable.guess);
  }
  for (auto& factor : ledger.factors) out.template entry<G>(factor.given, factor.decision);
  out.word(checksum_of(out.bytes));
  write_file(path, out.bytes);
}

template <class G>
void load_archive(const std::filesystem::path& path, OnlineEstimator<G>& estimator) {
  const std::string bytes = read_file(path, max_archive_bytes);
  try {
    read_body(checked_body(bytes, G::dimension), estimator);
  } catch (const Error& error) {
    fail("{}: cannot open: {}", path.string(), error.what());
  }
}

template void save_archive(const std::filesystem::path&, OnlineEstimator<Se2>&);
template void save_archive(const std::filesystem::path&, OnlineEstimator<Se3>&);
template void load_archive(const std::filesystem::path&, OnlineEstimator<Se2>&);
template void load_archive(const std::filesystem::path&, OnlineEstimator<Se3>&);

}  // namespace surefoot

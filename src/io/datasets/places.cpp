#include "io/datasets/places.hpp"

#include <optional>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/read_file.hpp"
#include "image/grey.hpp"
#include "io/datasets/folders.hpp"
#include "io/datasets/json_file.hpp"
#include "io/timed_poses.hpp"
#include "surefoot/point_cloud_io.hpp"

namespace surefoot {
namespace {

/// Runs `action`, and adds the value's location in the file to any Error.
template <class Action>
auto with_location(const JsonValue& value, Action action) {
  try {
    return action();
  } catch (const Error& error) {
    value.fail(fmt::format("is wrong: {}", error.what()));
  }
}

Camera camera_from(const JsonValue& value) {
  const Camera camera{value["fx"].number(), value["fy"].number(), value["cx"].number(), value["cy"].number()};
  with_location(value, [&] { validate_camera(camera, "it"); });
  return camera;
}

class PlacesReader {
 public:
  PlacesReader(std::filesystem::path folder, JsonValue root)
      : folder_(std::move(folder)), root_(std::move(root)) {}

  Places read() {
    root_.warn_of_other_keys(
        {"camera", "T_camera_sensor", "depth_camera", "trajectory", "uncertainty", "bin_floats", "places"},
        places_.warnings);
    read_rig();
    if (root_.has("trajectory")) route_ = read_timed_trajectory(file_from(root_["trajectory"]));
    const std::vector<JsonValue> items = root_["places"].items();
    if (items.empty()) root_["places"].fail("is empty");
    for (const JsonValue& item : items) {
      item.warn_of_other_keys({"reference", "source"}, places_.warnings);
      places_.places.push_back(
          {loader_from(item["reference"], items.size()), loader_from(item["source"], items.size())});
    }
    return std::move(places_);
  }

 private:
  void read_rig() {
    CameraRig& rig = places_.rig;
    const JsonValue camera = root_["camera"];
    camera.warn_of_other_keys({"fx", "fy", "cx", "cy", "distortion"}, places_.warnings);
    rig.camera = camera_from(camera);
    if (camera.has("distortion")) {
      const std::vector<JsonValue> lens = camera["distortion"].items();
      if (lens.size() != 4 && lens.size() != 5)
        camera["distortion"].fail("should be k1, k2, p1, p2 and perhaps k3");
      std::ranges::transform(lens, rig.distortion.begin(), &JsonValue::number);
    }
    rig.T_camera_sensor = root_["T_camera_sensor"].pose();
    if (!root_.has("uncertainty")) return;
    const JsonValue given = root_["uncertainty"];
    given.warn_of_other_keys({"pixel", "time", "translation", "rotation"}, places_.warnings);
    for (const auto& [key, field] : {std::pair{"pixel", &rig.pixel_deviation},
                                     {"time", &rig.time_deviation},
                                     {"translation", &rig.translation_deviation},
                                     {"rotation", &rig.rotation_deviation}}) {
      if (given.has(key)) *field = given[key].number();
    }
    with_location(given, [&] { rig.validate(); });
  }

  [[nodiscard]] std::filesystem::path file_from(const JsonValue& value) const {
    std::string name = value.text();
    // As it would be written on Windows.
    if (!is_there(folder_ / name)) std::ranges::replace(name, '\\', '/');
    if (name.empty() || !is_there(folder_ / name))
      value.fail(fmt::format("names {}, which is not there", (folder_ / name).string()));
    return folder_ / name;
  }

  [[nodiscard]] SensorState state_from(const JsonValue& view, std::size_t places) const {
    SensorState state;
    if (route_ && view.has("time"))
      state = with_location(view, [&, time = view["time"].number()] { return route_->at(time); });
    // One place needs no odometry.
    if (view.has("T_world_sensor") || (places > 1 && !(route_ && view.has("time"))))
      state.T_world_sensor = view["T_world_sensor"].pose();
    if (view.has("image_time")) state.image_delay = view["image_time"].number() - view["time"].number();
    return state;
  }

  KeyframeLoader loader_from(const JsonValue& view, std::size_t places) {
    view.warn_of_other_keys({"cloud", "depth", "image", "T_world_sensor", "time", "image_time"},
                            places_.warnings);
    if (view.has("cloud") == view.has("depth")) view.fail("needs either \"cloud\" or \"depth\"");
    const std::filesystem::path image = file_from(view["image"]);
    const SensorState state = state_from(view, places);
    if (view.has("cloud")) {
      ReadCloudOptions reading;
      if (root_.has("bin_floats"))
        reading.bin_floats = static_cast<int>(std::clamp(root_["bin_floats"].number(), -1.0, 1e6));
      return [image, state, reading, cloud = file_from(view["cloud"])] {
        return Keyframe{read_point_cloud(cloud, reading), read_image(image), state};
      };
    }
    const DepthCamera camera{camera_from(root_["depth_camera"]),
                             root_["depth_camera"]["metres_per_unit"].number()};
    if (!(camera.metres_per_unit > 0)) root_["depth_camera"]["metres_per_unit"].fail("must be positive");
    return [image, state, camera, depth = file_from(view["depth"])] {
      return Keyframe{read_depth_cloud(depth, camera), read_image(image), state};
    };
  }

  std::filesystem::path folder_;
  JsonValue root_;
  Places places_;
  std::optional<Trajectory> route_;
};

}  // namespace

Places parse_places(const std::filesystem::path& path, std::string bytes) {
  const nlohmann::json root = parse_json(path.string(), std::move(bytes));
  return PlacesReader(path.parent_path(), {root, path.string()}).read();
}

Places read_places(const std::filesystem::path& path) {
  return parse_places(path, read_file(path, limits::json_file_bytes));
}

}  // namespace surefoot

// The public C++ names of one release. It is written by pin.py, and is compiled but never run.

#include "api_checks.hpp"

#if !SEPARATE_HEADERS
#include <surefoot/surefoot.hpp>
#endif

namespace surefoot {}
using namespace surefoot;
using namespace released;

#if SEPARATE_HEADERS
#include <surefoot/point_cloud.hpp>
#endif

static_assert(is_copyable<PointCloud>);
static_assert(is_aggregate_of<PointCloud, std::vector<Eigen::Vector3d>, std::vector<Eigen::Vector3d>,
                              std::vector<std::string>>);
static_assert(std::is_default_constructible_v<PointCloud>);
FIRST_FIELD(PointCloud, 0, points, std::vector<Eigen::Vector3d>);
NEXT_FIELD(PointCloud, points, normals, std::vector<Eigen::Vector3d>);
NEXT_FIELD(PointCloud, normals, warnings, std::vector<std::string>);

#if SEPARATE_HEADERS
#include <surefoot/export.hpp>
#endif

#if SEPARATE_HEADERS
#include <surefoot/conventions.hpp>
#endif
ALIAS(Matrix6d, Eigen::Matrix<double, 6, 6, Eigen::DontAlign>);
RETURNS(surefoot::to_gtsam_order(arg<const Matrix6d&>()), Matrix6d);
RETURNS(surefoot::from_gtsam_order(arg<const Matrix6d&>()), Matrix6d);
RETURNS(surefoot::to_g2o_information(arg<Matrix6d>()), Matrix6d);
RETURNS(surefoot::from_g2o_information(arg<Matrix6d>()), Matrix6d);

#if SEPARATE_HEADERS
#include <surefoot/pose_3d.hpp>
#endif
ALIAS(Pose3d, Eigen::Transform<double, 3, Eigen::Isometry, Eigen::DontAlign>);
ALIAS(Vector6d, Eigen::Matrix<double, 6, 1, Eigen::DontAlign>);

#if SEPARATE_HEADERS
#include <surefoot/cloud_view.hpp>
#endif

ENUMERATOR(Memory::host, 0);
ENUMERATOR(Memory::device, 1);

static_assert(is_copyable<PointView>);
FIELD(PointView, data, const void*);
FIELD(PointView, count, std::size_t);
FIELD(PointView, stride_bytes, std::size_t);
FIELD(PointView, is_double, bool);
FIELD(PointView, memory, Memory);
RETURNS(PointView(), PointView);
RETURNS(PointView(arg<const float*>(), arg<std::size_t>()), PointView);
RETURNS(PointView(arg<const float*>(), arg<std::size_t>(), arg<std::size_t>()), PointView);
RETURNS(PointView(arg<const float*>(), arg<std::size_t>(), arg<std::size_t>(), arg<Memory>()), PointView);
RETURNS(PointView(arg<const float*>(), arg<std::size_t>(), {}, {}), PointView);
RETURNS(PointView(arg<const double*>(), arg<std::size_t>()), PointView);
RETURNS(PointView(arg<const double*>(), arg<std::size_t>(), arg<std::size_t>()), PointView);
RETURNS(PointView(arg<const double*>(), arg<std::size_t>(), arg<std::size_t>(), arg<Memory>()), PointView);
RETURNS(PointView(arg<const double*>(), arg<std::size_t>(), {}, {}), PointView);
static_assert(std::is_convertible_v<const std::vector<Eigen::Vector3f>&, PointView>);
static_assert(std::is_convertible_v<const std::vector<Eigen::Vector3d>&, PointView>);

static_assert(is_copyable<CloudView>);
FIELD(CloudView, points, PointView);
FIELD(CloudView, normals, PointView);
RETURNS(CloudView(), CloudView);
RETURNS(CloudView(arg<const PointView&>()), CloudView);
RETURNS(CloudView(arg<const PointView&>(), arg<const PointView&>()), CloudView);
RETURNS(CloudView(arg<const PointView&>(), {}), CloudView);
static_assert(std::is_convertible_v<const PointView&, CloudView>);
RETURNS(CloudView(arg<const PointCloud&>()), CloudView);
static_assert(std::is_convertible_v<const PointCloud&, CloudView>);
static_assert(std::is_convertible_v<const std::vector<Eigen::Vector3f>&, CloudView>);
static_assert(std::is_convertible_v<const std::vector<Eigen::Vector3d>&, CloudView>);

#if SEPARATE_HEADERS
#include <surefoot/image.hpp>
#endif

ENUMERATOR(PixelFormat::grey8, 0);
ENUMERATOR(PixelFormat::grey16, 1);
ENUMERATOR(PixelFormat::rgb8, 2);
ENUMERATOR(PixelFormat::bgr8, 3);

static_assert(is_copyable<Image>);
static_assert(is_aggregate_of<Image, int, int, PixelFormat, std::vector<std::uint8_t>>);
static_assert(std::is_default_constructible_v<Image>);
FIRST_FIELD(Image, 0, width, int);
NEXT_FIELD(Image, width, height, int);
NEXT_FIELD(Image, height, format, PixelFormat);
NEXT_FIELD(Image, format, bytes, std::vector<std::uint8_t>);

static_assert(is_copyable<ImageView>);
FIELD(ImageView, data, const void*);
FIELD(ImageView, width, int);
FIELD(ImageView, height, int);
FIELD(ImageView, stride_bytes, std::size_t);
FIELD(ImageView, format, PixelFormat);
RETURNS(ImageView(), ImageView);
RETURNS(ImageView(arg<const void*>(), arg<int>(), arg<int>()), ImageView);
RETURNS(ImageView(arg<const void*>(), arg<int>(), arg<int>(), arg<std::size_t>()), ImageView);
RETURNS(ImageView(arg<const void*>(), arg<int>(), arg<int>(), arg<std::size_t>(), arg<PixelFormat>()),
        ImageView);
RETURNS(ImageView(arg<const void*>(), arg<int>(), arg<int>(), {}, {}), ImageView);
RETURNS(ImageView(arg<const Image&>()), ImageView);
static_assert(std::is_convertible_v<const Image&, ImageView>);

static_assert(is_copyable<Pixel>);
static_assert(is_aggregate_of<Pixel, double, double>);
static_assert(std::is_default_constructible_v<Pixel>);
FIRST_FIELD(Pixel, 0, x, double);
NEXT_FIELD(Pixel, x, y, double);

static_assert(is_copyable<Camera>);
static_assert(is_aggregate_of<Camera, double, double, double, double>);
static_assert(std::is_default_constructible_v<Camera>);
FIRST_FIELD(Camera, 0, fx, double);
NEXT_FIELD(Camera, fx, fy, double);
NEXT_FIELD(Camera, fy, cx, double);
NEXT_FIELD(Camera, cx, cy, double);
RETURNS(surefoot::read_image(arg<const std::filesystem::path&>()), Image);
RETURNS(surefoot::write_image(arg<const std::filesystem::path&>(), arg<const ImageView&>()), void);

#if SEPARATE_HEADERS
#include <surefoot/pose_graph_2d.hpp>
#endif
ALIAS(PoseId, std::uint64_t);

static_assert(is_copyable<Pose2d>);
static_assert(is_aggregate_of<Pose2d, double, double, double>);
static_assert(std::is_default_constructible_v<Pose2d>);
FIRST_FIELD(Pose2d, 0, x, double);
NEXT_FIELD(Pose2d, x, y, double);
NEXT_FIELD(Pose2d, y, theta, double);
RETURNS(surefoot::operator*(arg<const Pose2d&>(), arg<const Pose2d&>()), Pose2d);
RETURNS(surefoot::inverse(arg<const Pose2d&>()), Pose2d);

ENUMERATOR(Trust::automatic, 0);
ENUMERATOR(Trust::trusted, 1);
ENUMERATOR(Trust::suspect, 2);

static_assert(is_copyable<Vertex2d>);
static_assert(is_aggregate_of<Vertex2d, PoseId, Pose2d, bool>);
static_assert(std::is_default_constructible_v<Vertex2d>);
FIRST_FIELD(Vertex2d, 0, id, PoseId);
NEXT_FIELD(Vertex2d, id, T_world_pose, Pose2d);
NEXT_FIELD(Vertex2d, T_world_pose, fixed, bool);

static_assert(is_copyable<Edge2d>);
static_assert(is_aggregate_of<Edge2d, PoseId, PoseId, Pose2d, Eigen::Matrix3d, Trust>);
static_assert(std::is_default_constructible_v<Edge2d>);
FIRST_FIELD(Edge2d, 0, from, PoseId);
NEXT_FIELD(Edge2d, from, to, PoseId);
NEXT_FIELD(Edge2d, to, T_from_to, Pose2d);
NEXT_FIELD(Edge2d, T_from_to, information, Eigen::Matrix3d);
NEXT_FIELD(Edge2d, information, trust, Trust);

static_assert(is_copyable<Prior2d>);
static_assert(is_aggregate_of<Prior2d, PoseId, Pose2d, Eigen::Matrix3d>);
static_assert(std::is_default_constructible_v<Prior2d>);
FIRST_FIELD(Prior2d, 0, id, PoseId);
NEXT_FIELD(Prior2d, id, T_world_pose, Pose2d);
NEXT_FIELD(Prior2d, T_world_pose, information, Eigen::Matrix3d);

static_assert(is_copyable<PoseGraph2d>);
static_assert(is_aggregate_of<PoseGraph2d, std::vector<Vertex2d>, std::vector<Edge2d>, std::vector<Prior2d>,
                              std::vector<std::string>>);
static_assert(std::is_default_constructible_v<PoseGraph2d>);
FIRST_FIELD(PoseGraph2d, 0, vertices, std::vector<Vertex2d>);
NEXT_FIELD(PoseGraph2d, vertices, edges, std::vector<Edge2d>);
NEXT_FIELD(PoseGraph2d, edges, priors, std::vector<Prior2d>);
NEXT_FIELD(PoseGraph2d, priors, warnings, std::vector<std::string>);
RETURNS(surefoot::pose_ids(arg<const PoseGraph2d&>()), std::vector<PoseId>);

#if SEPARATE_HEADERS
#include <surefoot/report.hpp>
#endif

static_assert(std::is_convertible_v<Error*, std::runtime_error*>);
static_assert(is_copyable<Error>);
static_assert(std::is_constructible_v<Error, std::string>);

ENUMERATOR(Backend::automatic, 0);
ENUMERATOR(Backend::cpu, 1);
ENUMERATOR(Backend::cuda, 2);
ENUMERATOR(Backend::reference, 3);

ENUMERATOR(Status::ok, 0);
ENUMERATOR(Status::ambiguous, 1);
ENUMERATOR(Status::degenerate, 2);
ENUMERATOR(Status::not_converged, 3);
ENUMERATOR(Status::cancelled, 4);
ENUMERATOR(Status::invalid_input, 5);
ENUMERATOR(Status::failed, 6);

static_assert(is_copyable<Report>);
static_assert(is_aggregate_of<Report, Status, std::string, std::vector<std::string>, Backend, double>);
static_assert(std::is_default_constructible_v<Report>);
FIRST_FIELD(Report, 0, status, Status);
NEXT_FIELD(Report, status, message, std::string);
NEXT_FIELD(Report, message, warnings, std::vector<std::string>);
NEXT_FIELD(Report, warnings, backend, Backend);
NEXT_FIELD(Report, backend, seconds, double);
RETURNS(arg<const Report&>().usable(), bool);

static_assert(is_copyable<Progress>);
static_assert(is_aggregate_of<Progress, std::string_view, double>);
static_assert(std::is_default_constructible_v<Progress>);
FIRST_FIELD(Progress, 0, stage, std::string_view);
NEXT_FIELD(Progress, stage, fraction, double);
ALIAS(ProgressCallback, std::function<bool(const Progress&)>);
RETURNS(surefoot::to_string(arg<Backend>()), std::string_view);
RETURNS(surefoot::to_string(arg<Status>()), std::string_view);
RETURNS(surefoot::version(), std::string_view);

#if SEPARATE_HEADERS
#include <surefoot/simulate_scans.hpp>
#endif

ENUMERATOR(Scene::plane, 0);
ENUMERATOR(Scene::sphere, 1);
ENUMERATOR(Scene::piling, 2);
ENUMERATOR(Scene::round_tunnel, 3);
ENUMERATOR(Scene::corridor, 4);
ENUMERATOR(Scene::round_tank, 5);
ENUMERATOR(Scene::room, 6);
ENUMERATOR(Scene::dead_end, 7);

ENUMERATOR(ScanModel::sampled, 0);
ENUMERATOR(ScanModel::lidar, 1);

static_assert(is_copyable<SimulateScansOptions>);
static_assert(is_aggregate_of<SimulateScansOptions, Scene, ScanModel, int, double, std::uint64_t>);
static_assert(std::is_default_constructible_v<SimulateScansOptions>);
FIRST_FIELD(SimulateScansOptions, 0, scene, Scene);
NEXT_FIELD(SimulateScansOptions, scene, model, ScanModel);
NEXT_FIELD(SimulateScansOptions, model, points, int);
NEXT_FIELD(SimulateScansOptions, points, noise, double);
NEXT_FIELD(SimulateScansOptions, noise, seed, std::uint64_t);
RETURNS(arg<const SimulateScansOptions&>().validate(), void);

static_assert(is_copyable<SimulatedScans>);
static_assert(is_aggregate_of<SimulatedScans, PointCloud, PointCloud, Pose3d, std::vector<Vector6d>>);
static_assert(std::is_default_constructible_v<SimulatedScans>);
FIRST_FIELD(SimulatedScans, 0, target, PointCloud);
NEXT_FIELD(SimulatedScans, target, source, PointCloud);
NEXT_FIELD(SimulatedScans, source, T_target_source, Pose3d);
NEXT_FIELD(SimulatedScans, T_target_source, free_directions, std::vector<Vector6d>);
RETURNS(surefoot::simulate_scans(), SimulatedScans);
RETURNS(surefoot::simulate_scans(arg<const SimulateScansOptions&>()), SimulatedScans);
RETURNS(surefoot::simulate_scans({}), SimulatedScans);

#if SEPARATE_HEADERS
#include <surefoot/keyframe.hpp>
#endif

static_assert(is_copyable<CameraRig>);
static_assert(
    is_aggregate_of<CameraRig, Camera, std::array<double, 5>, Pose3d, double, double, double, double>);
static_assert(std::is_default_constructible_v<CameraRig>);
FIRST_FIELD(CameraRig, 0, camera, Camera);
NEXT_FIELD(CameraRig, camera, distortion, std::array<double, 5>);
NEXT_FIELD(CameraRig, distortion, T_camera_sensor, Pose3d);
NEXT_FIELD(CameraRig, T_camera_sensor, pixel_deviation, double);
NEXT_FIELD(CameraRig, pixel_deviation, time_deviation, double);
NEXT_FIELD(CameraRig, time_deviation, translation_deviation, double);
NEXT_FIELD(CameraRig, translation_deviation, rotation_deviation, double);
RETURNS(arg<const CameraRig&>().validate(), void);

static_assert(is_copyable<SensorState>);
static_assert(is_aggregate_of<SensorState, Pose3d, Vector6d, double>);
static_assert(std::is_default_constructible_v<SensorState>);
FIRST_FIELD(SensorState, 0, T_world_sensor, Pose3d);
NEXT_FIELD(SensorState, T_world_sensor, velocity, Vector6d);
NEXT_FIELD(SensorState, velocity, image_delay, double);

static_assert(is_copyable<Keyframe>);
static_assert(is_aggregate_of<Keyframe, PointCloud, Image, SensorState>);
static_assert(std::is_default_constructible_v<Keyframe>);
FIRST_FIELD(Keyframe, 0, cloud, PointCloud);
NEXT_FIELD(Keyframe, cloud, image, Image);
NEXT_FIELD(Keyframe, image, state, SensorState);

static_assert(is_copyable<KeyframeView>);
FIELD(KeyframeView, cloud, CloudView);
FIELD(KeyframeView, image, ImageView);
FIELD(KeyframeView, state, SensorState);
RETURNS(KeyframeView(arg<const CloudView&>(), arg<const ImageView&>()), KeyframeView);
RETURNS(KeyframeView(arg<const CloudView&>(), arg<const ImageView&>(), arg<const SensorState&>()),
        KeyframeView);
RETURNS(KeyframeView(arg<const CloudView&>(), arg<const ImageView&>(), {}), KeyframeView);
RETURNS(KeyframeView(arg<const Keyframe&>()), KeyframeView);
static_assert(std::is_convertible_v<const Keyframe&, KeyframeView>);
RETURNS(surefoot::back_project(arg<const ImageView&>(), arg<const Camera&>(), arg<double>()), PointCloud);

static_assert(is_copyable<Trajectory>);
RETURNS(Trajectory(arg<std::vector<double>>(), arg<std::vector<Pose3d>>()), Trajectory);
RETURNS(arg<const Trajectory&>().covers(arg<double>()), bool);
RETURNS(arg<const Trajectory&>().at(arg<double>()), SensorState);

#if SEPARATE_HEADERS
#include <surefoot/pose_graph_3d.hpp>
#endif

static_assert(is_copyable<Vertex3d>);
static_assert(is_aggregate_of<Vertex3d, PoseId, Pose3d, bool>);
static_assert(std::is_default_constructible_v<Vertex3d>);
FIRST_FIELD(Vertex3d, 0, id, PoseId);
NEXT_FIELD(Vertex3d, id, T_world_pose, Pose3d);
NEXT_FIELD(Vertex3d, T_world_pose, fixed, bool);

static_assert(is_copyable<Edge3d>);
static_assert(is_aggregate_of<Edge3d, PoseId, PoseId, Pose3d, Matrix6d, Trust>);
static_assert(std::is_default_constructible_v<Edge3d>);
FIRST_FIELD(Edge3d, 0, from, PoseId);
NEXT_FIELD(Edge3d, from, to, PoseId);
NEXT_FIELD(Edge3d, to, T_from_to, Pose3d);
NEXT_FIELD(Edge3d, T_from_to, information, Matrix6d);
NEXT_FIELD(Edge3d, information, trust, Trust);

static_assert(is_copyable<Prior3d>);
static_assert(is_aggregate_of<Prior3d, PoseId, Pose3d, Matrix6d>);
static_assert(std::is_default_constructible_v<Prior3d>);
FIRST_FIELD(Prior3d, 0, id, PoseId);
NEXT_FIELD(Prior3d, id, T_world_pose, Pose3d);
NEXT_FIELD(Prior3d, T_world_pose, information, Matrix6d);

static_assert(is_copyable<PoseGraph3d>);
static_assert(is_aggregate_of<PoseGraph3d, std::vector<Vertex3d>, std::vector<Edge3d>, std::vector<Prior3d>,
                              std::vector<std::string>>);
static_assert(std::is_default_constructible_v<PoseGraph3d>);
FIRST_FIELD(PoseGraph3d, 0, vertices, std::vector<Vertex3d>);
NEXT_FIELD(PoseGraph3d, vertices, edges, std::vector<Edge3d>);
NEXT_FIELD(PoseGraph3d, edges, priors, std::vector<Prior3d>);
NEXT_FIELD(PoseGraph3d, priors, warnings, std::vector<std::string>);
RETURNS(arg<PoseGraph3d&>().add(arg<const Edge3d&>()), void);
RETURNS(arg<PoseGraph3d&>().add(arg<const Prior3d&>()), void);
RETURNS(surefoot::pose_ids(arg<const PoseGraph3d&>()), std::vector<PoseId>);

#if SEPARATE_HEADERS
#include <surefoot/context.hpp>
#endif

static_assert(is_copyable<ContextOptions>);
static_assert(is_aggregate_of<ContextOptions, Backend, int, int, std::size_t>);
static_assert(std::is_default_constructible_v<ContextOptions>);
FIRST_FIELD(ContextOptions, 0, backend, Backend);
NEXT_FIELD(ContextOptions, backend, threads, int);
NEXT_FIELD(ContextOptions, threads, device, int);
NEXT_FIELD(ContextOptions, device, gpu_threshold, std::size_t);
RETURNS(arg<const ContextOptions&>().validate(), void);

RETURNS(Context(), Context);
RETURNS(Context(arg<const ContextOptions&>()), Context);
static_assert(std::is_nothrow_constructible_v<Context, Context&&>);
RETURNS(arg<Context&>().operator=(arg<Context&&>()), Context&);
RETURNS(arg<const Context&>().threads(), int);

#if SEPARATE_HEADERS
#include <surefoot/simulate_graph.hpp>
#endif

static_assert(is_copyable<SimulateGraphOptions>);
static_assert(is_aggregate_of<SimulateGraphOptions, int, double, double, std::uint64_t>);
static_assert(std::is_default_constructible_v<SimulateGraphOptions>);
FIRST_FIELD(SimulateGraphOptions, 0, poses, int);
NEXT_FIELD(SimulateGraphOptions, poses, translation_noise, double);
NEXT_FIELD(SimulateGraphOptions, translation_noise, rotation_noise, double);
NEXT_FIELD(SimulateGraphOptions, rotation_noise, seed, std::uint64_t);
RETURNS(arg<const SimulateGraphOptions&>().validate(), void);

static_assert(is_copyable<SimulatedGraph2d>);
static_assert(is_aggregate_of<SimulatedGraph2d, PoseGraph2d, std::vector<Vertex2d>>);
static_assert(std::is_default_constructible_v<SimulatedGraph2d>);
FIRST_FIELD(SimulatedGraph2d, 0, graph, PoseGraph2d);
NEXT_FIELD(SimulatedGraph2d, graph, truth, std::vector<Vertex2d>);
RETURNS(surefoot::simulate_graph_2d(), SimulatedGraph2d);
RETURNS(surefoot::simulate_graph_2d(arg<const SimulateGraphOptions&>()), SimulatedGraph2d);
RETURNS(surefoot::simulate_graph_2d({}), SimulatedGraph2d);

ENUMERATOR(OutlierModel::random, 0);
ENUMERATOR(OutlierModel::uniform, 1);
ENUMERATOR(OutlierModel::local, 2);
ENUMERATOR(OutlierModel::grouped, 3);

static_assert(is_copyable<OutlierOptions>);
static_assert(is_aggregate_of<OutlierOptions, OutlierModel, double, std::uint64_t>);
static_assert(std::is_default_constructible_v<OutlierOptions>);
FIRST_FIELD(OutlierOptions, 0, model, OutlierModel);
NEXT_FIELD(OutlierOptions, model, rate, double);
NEXT_FIELD(OutlierOptions, rate, seed, std::uint64_t);
RETURNS(arg<const OutlierOptions&>().validate(), void);
RETURNS(surefoot::add_outliers(arg<PoseGraph2d&>(), arg<const std::vector<Vertex2d>&>()),
        std::vector<std::size_t>);
RETURNS(surefoot::add_outliers(arg<PoseGraph2d&>(), arg<const std::vector<Vertex2d>&>(),
                               arg<const OutlierOptions&>()),
        std::vector<std::size_t>);
RETURNS(surefoot::add_outliers(arg<PoseGraph2d&>(), arg<const std::vector<Vertex2d>&>(), {}),
        std::vector<std::size_t>);
RETURNS(surefoot::add_outliers(arg<PoseGraph3d&>(), arg<const std::vector<Vertex3d>&>()),
        std::vector<std::size_t>);
RETURNS(surefoot::add_outliers(arg<PoseGraph3d&>(), arg<const std::vector<Vertex3d>&>(),
                               arg<const OutlierOptions&>()),
        std::vector<std::size_t>);
RETURNS(surefoot::add_outliers(arg<PoseGraph3d&>(), arg<const std::vector<Vertex3d>&>(), {}),
        std::vector<std::size_t>);

#if SEPARATE_HEADERS
#include <surefoot/trajectory_error.hpp>
#endif

static_assert(is_copyable<TrajectoryError>);
static_assert(is_aggregate_of<TrajectoryError, double, double>);
static_assert(std::is_default_constructible_v<TrajectoryError>);
FIRST_FIELD(TrajectoryError, 0, translation, double);
NEXT_FIELD(TrajectoryError, translation, rotation, double);
RETURNS(surefoot::absolute_trajectory_error(arg<const std::vector<Vertex2d>&>(),
                                            arg<const std::vector<Vertex2d>&>()),
        TrajectoryError);
RETURNS(surefoot::absolute_trajectory_error(arg<const std::vector<Vertex3d>&>(),
                                            arg<const std::vector<Vertex3d>&>()),
        TrajectoryError);
RETURNS(surefoot::relative_pose_error(arg<const std::vector<Vertex2d>&>(),
                                      arg<const std::vector<Vertex2d>&>()),
        TrajectoryError);
RETURNS(surefoot::relative_pose_error(arg<const std::vector<Vertex2d>&>(),
                                      arg<const std::vector<Vertex2d>&>(), arg<int>()),
        TrajectoryError);
RETURNS(surefoot::relative_pose_error(arg<const std::vector<Vertex2d>&>(),
                                      arg<const std::vector<Vertex2d>&>(), {}),
        TrajectoryError);
RETURNS(surefoot::relative_pose_error(arg<const std::vector<Vertex3d>&>(),
                                      arg<const std::vector<Vertex3d>&>()),
        TrajectoryError);
RETURNS(surefoot::relative_pose_error(arg<const std::vector<Vertex3d>&>(),
                                      arg<const std::vector<Vertex3d>&>(), arg<int>()),
        TrajectoryError);
RETURNS(surefoot::relative_pose_error(arg<const std::vector<Vertex3d>&>(),
                                      arg<const std::vector<Vertex3d>&>(), {}),
        TrajectoryError);

static_assert(is_copyable<OdometryError>);
static_assert(is_aggregate_of<OdometryError, double, double, double>);
static_assert(std::is_default_constructible_v<OdometryError>);
FIRST_FIELD(OdometryError, 0, motion, double);
NEXT_FIELD(OdometryError, motion, rotation, double);
NEXT_FIELD(OdometryError, rotation, drift, double);
RETURNS(surefoot::odometry_error(arg<const std::vector<Pose3d>&>(), arg<const std::vector<Pose3d>&>()),
        OdometryError);

#if SEPARATE_HEADERS
#include <surefoot/diagnostics.hpp>
#endif

static_assert(is_copyable<Device>);
static_assert(is_aggregate_of<Device, int, std::string, int, std::size_t, bool>);
static_assert(std::is_default_constructible_v<Device>);
FIRST_FIELD(Device, 0, index, int);
NEXT_FIELD(Device, index, name, std::string);
NEXT_FIELD(Device, name, compute_capability, int);
NEXT_FIELD(Device, compute_capability, memory_bytes, std::size_t);
NEXT_FIELD(Device, memory_bytes, has_timer, bool);

static_assert(is_copyable<DeviceList>);
static_assert(is_aggregate_of<DeviceList, std::vector<Device>, std::string>);
static_assert(std::is_default_constructible_v<DeviceList>);
FIRST_FIELD(DeviceList, 0, devices, std::vector<Device>);
NEXT_FIELD(DeviceList, devices, message, std::string);
RETURNS(surefoot::list_devices(), DeviceList);

static_assert(is_copyable<KernelCheck>);
static_assert(is_aggregate_of<KernelCheck, std::string, double, double, bool>);
static_assert(std::is_default_constructible_v<KernelCheck>);
FIRST_FIELD(KernelCheck, 0, name, std::string);
NEXT_FIELD(KernelCheck, name, max_error, double);
NEXT_FIELD(KernelCheck, max_error, tolerance, double);
NEXT_FIELD(KernelCheck, tolerance, passed, bool);

static_assert(std::is_convertible_v<CheckResult*, Report*>);
static_assert(is_copyable<CheckResult>);
static_assert(is_aggregate_of<CheckResult, Report, std::vector<KernelCheck>>);
static_assert(std::is_default_constructible_v<CheckResult>);
FIRST_FIELD(CheckResult, sizeof(Report), kernels, std::vector<KernelCheck>);
RETURNS(surefoot::check_backend(arg<Context&>()), CheckResult);

#if SEPARATE_HEADERS
#include <surefoot/gnc.hpp>
#endif

static_assert(is_copyable<GncEdge>);
static_assert(is_aggregate_of<GncEdge, int, int, std::array<double, 3>, double, bool>);
static_assert(std::is_default_constructible_v<GncEdge>);
FIRST_FIELD(GncEdge, 0, from, int);
NEXT_FIELD(GncEdge, from, to, int);
NEXT_FIELD(GncEdge, to, difference, std::array<double, 3>);
NEXT_FIELD(GncEdge, difference, weight, double);
NEXT_FIELD(GncEdge, weight, trusted, bool);

static_assert(is_copyable<GncProblem>);
static_assert(is_aggregate_of<GncProblem, int, int, double, std::vector<GncEdge>>);
static_assert(std::is_default_constructible_v<GncProblem>);
FIRST_FIELD(GncProblem, 0, nodes, int);
NEXT_FIELD(GncProblem, nodes, dimension, int);
NEXT_FIELD(GncProblem, dimension, threshold, double);
NEXT_FIELD(GncProblem, threshold, edges, std::vector<GncEdge>);

static_assert(is_copyable<GncOptions>);
static_assert(is_aggregate_of<GncOptions, double, int, ProgressCallback>);
static_assert(std::is_default_constructible_v<GncOptions>);
FIRST_FIELD(GncOptions, 0, continuation, double);
NEXT_FIELD(GncOptions, continuation, max_iterations, int);
NEXT_FIELD(GncOptions, max_iterations, progress, ProgressCallback);
RETURNS(arg<const GncOptions&>().validate(), void);

static_assert(std::is_convertible_v<GncResult*, Report*>);
static_assert(is_copyable<GncResult>);
static_assert(is_aggregate_of<GncResult, Report, std::vector<double>, std::vector<std::size_t>, double, int>);
static_assert(std::is_default_constructible_v<GncResult>);
FIRST_FIELD(GncResult, sizeof(Report), values, std::vector<double>);
NEXT_FIELD(GncResult, values, rejected, std::vector<std::size_t>);
NEXT_FIELD(GncResult, rejected, cost, double);
NEXT_FIELD(GncResult, cost, iterations, int);
RETURNS(surefoot::solve_gnc(arg<Context&>(), arg<const GncProblem&>()), GncResult);
RETURNS(surefoot::solve_gnc(arg<Context&>(), arg<const GncProblem&>(), arg<const GncOptions&>()), GncResult);
RETURNS(surefoot::solve_gnc(arg<Context&>(), arg<const GncProblem&>(), {}), GncResult);
RETURNS(surefoot::solve_gnc(arg<Context&>(), arg<const std::vector<GncProblem>&>()), std::vector<GncResult>);
RETURNS(surefoot::solve_gnc(arg<Context&>(), arg<const std::vector<GncProblem>&>(), arg<const GncOptions&>()),
        std::vector<GncResult>);
RETURNS(surefoot::solve_gnc(arg<Context&>(), arg<const std::vector<GncProblem>&>(), {}),
        std::vector<GncResult>);

#if SEPARATE_HEADERS
#include <surefoot/loop_closure.hpp>
#endif

ENUMERATOR(LoopMethod::robust, 0);
ENUMERATOR(LoopMethod::surfel_icp, 1);
ENUMERATOR(LoopMethod::visual_icp, 2);
ENUMERATOR(LoopMethod::photogeo_seq, 3);
ENUMERATOR(LoopMethod::photogeo_seq_plus, 4);

static_assert(is_copyable<LoopOptions>);
static_assert(is_aggregate_of<LoopOptions, LoopMethod, double, int, int, double, double, double, double,
                              std::uint64_t, ProgressCallback>);
static_assert(std::is_default_constructible_v<LoopOptions>);
FIRST_FIELD(LoopOptions, 0, method, LoopMethod);
NEXT_FIELD(LoopOptions, method, voxel_size, double);
NEXT_FIELD(LoopOptions, voxel_size, min_places, int);
NEXT_FIELD(LoopOptions, min_places, enough_places, int);
NEXT_FIELD(LoopOptions, enough_places, max_translation_deviation, double);
NEXT_FIELD(LoopOptions, max_translation_deviation, max_rotation_deviation, double);
NEXT_FIELD(LoopOptions, max_rotation_deviation, translation_drift, double);
NEXT_FIELD(LoopOptions, translation_drift, rotation_drift, double);
NEXT_FIELD(LoopOptions, rotation_drift, seed, std::uint64_t);
NEXT_FIELD(LoopOptions, seed, progress, ProgressCallback);
RETURNS(arg<const LoopOptions&>().validate(), void);

ENUMERATOR(Verdict::accepted, 0);
ENUMERATOR(Verdict::rejected, 1);
ENUMERATOR(Verdict::undecided, 2);
RETURNS(surefoot::to_string(arg<Verdict>()), std::string_view);

static_assert(is_copyable<PlaceResult>);
static_assert(is_aggregate_of<PlaceResult, Verdict, std::string, Pose3d, double, int, int>);
static_assert(std::is_default_constructible_v<PlaceResult>);
FIRST_FIELD(PlaceResult, 0, verdict, Verdict);
NEXT_FIELD(PlaceResult, verdict, reason, std::string);
NEXT_FIELD(PlaceResult, reason, T_reference_source, Pose3d);
NEXT_FIELD(PlaceResult, T_reference_source, overlap, double);
NEXT_FIELD(PlaceResult, overlap, patches, int);
NEXT_FIELD(PlaceResult, patches, patches_found, int);

static_assert(std::is_convertible_v<LoopResult*, Report*>);
static_assert(is_copyable<LoopResult>);
static_assert(is_aggregate_of<LoopResult, Report, Verdict, bool, Pose3d, Matrix6d, std::vector<PlaceResult>>);
static_assert(std::is_default_constructible_v<LoopResult>);
FIRST_FIELD(LoopResult, sizeof(Report), verdict, Verdict);
NEXT_FIELD(LoopResult, verdict, finished, bool);
NEXT_FIELD(LoopResult, finished, T_reference_source, Pose3d);
NEXT_FIELD(LoopResult, T_reference_source, covariance, Matrix6d);
NEXT_FIELD(LoopResult, covariance, places, std::vector<PlaceResult>);

RETURNS(LoopVerifier(arg<Context&>(), arg<const CameraRig&>()), LoopVerifier);
RETURNS(LoopVerifier(arg<Context&>(), arg<const CameraRig&>(), arg<const LoopOptions&>()), LoopVerifier);
RETURNS(LoopVerifier(arg<Context&>(), arg<const CameraRig&>(), {}), LoopVerifier);
static_assert(std::is_nothrow_constructible_v<LoopVerifier, LoopVerifier&&>);
RETURNS(arg<LoopVerifier&>().operator=(arg<LoopVerifier&&>()), LoopVerifier&);
RETURNS(arg<LoopVerifier&>().add(arg<const KeyframeView&>(), arg<const KeyframeView&>()), LoopResult);
RETURNS(surefoot::loop_factor(arg<PoseId>(), arg<PoseId>(), arg<const LoopResult&>()), Edge3d);
ALIAS(KeyframeLoader, std::function<Keyframe()>);

static_assert(is_copyable<SequenceFrame>);
static_assert(is_aggregate_of<SequenceFrame, std::uint64_t, Pose3d, KeyframeLoader>);
static_assert(std::is_default_constructible_v<SequenceFrame>);
FIRST_FIELD(SequenceFrame, 0, number, std::uint64_t);
NEXT_FIELD(SequenceFrame, number, T_world_sensor, Pose3d);
NEXT_FIELD(SequenceFrame, T_world_sensor, load, KeyframeLoader);

static_assert(is_copyable<Sequence>);
static_assert(
    is_aggregate_of<Sequence, CameraRig, std::vector<SequenceFrame>, bool, std::vector<std::string>>);
static_assert(std::is_default_constructible_v<Sequence>);
FIRST_FIELD(Sequence, 0, rig, CameraRig);
NEXT_FIELD(Sequence, rig, frames, std::vector<SequenceFrame>);
NEXT_FIELD(Sequence, frames, has_odometry, bool);
NEXT_FIELD(Sequence, has_odometry, warnings, std::vector<std::string>);

static_assert(is_copyable<RevisitOptions>);
static_assert(is_aggregate_of<RevisitOptions, std::uint64_t, int, LoopOptions>);
static_assert(std::is_default_constructible_v<RevisitOptions>);
FIRST_FIELD(RevisitOptions, 0, min_gap, std::uint64_t);
NEXT_FIELD(RevisitOptions, min_gap, max_candidates, int);
NEXT_FIELD(RevisitOptions, max_candidates, loop, LoopOptions);
RETURNS(arg<const RevisitOptions&>().validate(), void);

static_assert(is_copyable<Revisit>);
static_assert(is_aggregate_of<Revisit, std::uint64_t, std::uint64_t, LoopResult>);
static_assert(std::is_default_constructible_v<Revisit>);
FIRST_FIELD(Revisit, 0, reference, std::uint64_t);
NEXT_FIELD(Revisit, reference, source, std::uint64_t);
NEXT_FIELD(Revisit, source, closure, LoopResult);

static_assert(std::is_convertible_v<RevisitResult*, Report*>);
static_assert(is_copyable<RevisitResult>);
static_assert(is_aggregate_of<RevisitResult, Report, std::vector<Revisit>, std::size_t, std::size_t>);
static_assert(std::is_default_constructible_v<RevisitResult>);
FIRST_FIELD(RevisitResult, sizeof(Report), loop_closures, std::vector<Revisit>);
NEXT_FIELD(RevisitResult, loop_closures, keyframes, std::size_t);
NEXT_FIELD(RevisitResult, keyframes, candidates, std::size_t);
RETURNS(surefoot::find_revisits(arg<Context&>(), arg<const Sequence&>()), RevisitResult);
RETURNS(surefoot::find_revisits(arg<Context&>(), arg<const Sequence&>(), arg<const RevisitOptions&>()),
        RevisitResult);
RETURNS(surefoot::find_revisits(arg<Context&>(), arg<const Sequence&>(), {}), RevisitResult);
RETURNS(surefoot::write_plot(arg<const std::filesystem::path&>(), arg<const KeyframeView&>(),
                             arg<const KeyframeView&>(), arg<const LoopResult&>()),
        void);
RETURNS(surefoot::write_plot(arg<const std::filesystem::path&>(), arg<const Sequence&>(),
                             arg<const RevisitResult&>()),
        void);

#if SEPARATE_HEADERS
#include <surefoot/optimize.hpp>
#endif

ENUMERATOR(OptimizeMethod::robust, 0);
ENUMERATOR(OptimizeMethod::least_squares, 1);
ENUMERATOR(OptimizeMethod::degnc_laf, 2);
ENUMERATOR(OptimizeMethod::rpg_opt, 3);
ENUMERATOR(OptimizeMethod::se_sync, 4);

ENUMERATOR(Initialization::odometry, 0);
ENUMERATOR(Initialization::file, 1);
ENUMERATOR(Initialization::chordal, 2);

static_assert(is_copyable<OptimizeOptions>);
static_assert(is_aggregate_of<OptimizeOptions, OptimizeMethod, Initialization, bool, int, ProgressCallback>);
static_assert(std::is_default_constructible_v<OptimizeOptions>);
FIRST_FIELD(OptimizeOptions, 0, method, OptimizeMethod);
NEXT_FIELD(OptimizeOptions, method, initialization, Initialization);
NEXT_FIELD(OptimizeOptions, initialization, certify, bool);
NEXT_FIELD(OptimizeOptions, certify, max_iterations, int);
NEXT_FIELD(OptimizeOptions, max_iterations, progress, ProgressCallback);
RETURNS(arg<const OptimizeOptions&>().validate(), void);

static_assert(is_copyable<Certificate>);
static_assert(is_aggregate_of<Certificate, double, double, bool>);
static_assert(std::is_default_constructible_v<Certificate>);
FIRST_FIELD(Certificate, 0, chordal_cost, double);
NEXT_FIELD(Certificate, chordal_cost, lower_bound, double);
NEXT_FIELD(Certificate, lower_bound, certified, bool);

static_assert(std::is_convertible_v<GraphReport*, Report*>);
static_assert(is_copyable<GraphReport>);
static_assert(is_aggregate_of<GraphReport, Report, std::vector<std::size_t>, std::vector<std::size_t>,
                              std::vector<PoseId>, double>);
static_assert(std::is_default_constructible_v<GraphReport>);
FIRST_FIELD(GraphReport, sizeof(Report), rejected, std::vector<std::size_t>);
NEXT_FIELD(GraphReport, rejected, disputed, std::vector<std::size_t>);
NEXT_FIELD(GraphReport, disputed, unconstrained, std::vector<PoseId>);
NEXT_FIELD(GraphReport, unconstrained, chi2, double);

static_assert(std::is_convertible_v<OptimizeResult2d*, GraphReport*>);
static_assert(is_copyable<OptimizeResult2d>);
static_assert(is_aggregate_of<OptimizeResult2d, GraphReport, std::vector<Vertex2d>,
                              std::optional<Certificate>, std::uint64_t>);
static_assert(std::is_default_constructible_v<OptimizeResult2d>);
FIRST_FIELD(OptimizeResult2d, sizeof(GraphReport), vertices, std::vector<Vertex2d>);
NEXT_FIELD(OptimizeResult2d, vertices, certificate, std::optional<Certificate>);
NEXT_FIELD(OptimizeResult2d, certificate, fingerprint, std::uint64_t);

static_assert(std::is_convertible_v<OptimizeResult3d*, GraphReport*>);
static_assert(is_copyable<OptimizeResult3d>);
static_assert(is_aggregate_of<OptimizeResult3d, GraphReport, std::vector<Vertex3d>>);
static_assert(std::is_default_constructible_v<OptimizeResult3d>);
FIRST_FIELD(OptimizeResult3d, sizeof(GraphReport), vertices, std::vector<Vertex3d>);
RETURNS(surefoot::optimize(arg<Context&>(), arg<const PoseGraph2d&>()), OptimizeResult2d);
RETURNS(surefoot::optimize(arg<Context&>(), arg<const PoseGraph2d&>(), arg<const OptimizeOptions&>()),
        OptimizeResult2d);
RETURNS(surefoot::optimize(arg<Context&>(), arg<const PoseGraph2d&>(), {}), OptimizeResult2d);
RETURNS(surefoot::optimize(arg<Context&>(), arg<const PoseGraph3d&>()), OptimizeResult3d);
RETURNS(surefoot::optimize(arg<Context&>(), arg<const PoseGraph3d&>(), arg<const OptimizeOptions&>()),
        OptimizeResult3d);
RETURNS(surefoot::optimize(arg<Context&>(), arg<const PoseGraph3d&>(), {}), OptimizeResult3d);
RETURNS(surefoot::reoptimize(arg<Context&>(), arg<const PoseGraph2d&>(), arg<const OptimizeResult2d&>()),
        OptimizeResult2d);
RETURNS(surefoot::reoptimize(arg<Context&>(), arg<const PoseGraph2d&>(), arg<const OptimizeResult2d&>(),
                             arg<const OptimizeOptions&>()),
        OptimizeResult2d);
RETURNS(surefoot::reoptimize(arg<Context&>(), arg<const PoseGraph2d&>(), arg<const OptimizeResult2d&>(), {}),
        OptimizeResult2d);
RETURNS(surefoot::reoptimize(arg<Context&>(), arg<const PoseGraph3d&>(), arg<const OptimizeResult3d&>()),
        OptimizeResult3d);
RETURNS(surefoot::reoptimize(arg<Context&>(), arg<const PoseGraph3d&>(), arg<const OptimizeResult3d&>(),
                             arg<const OptimizeOptions&>()),
        OptimizeResult3d);
RETURNS(surefoot::reoptimize(arg<Context&>(), arg<const PoseGraph3d&>(), arg<const OptimizeResult3d&>(), {}),
        OptimizeResult3d);
RETURNS(surefoot::optimize(arg<Context&>(), arg<const std::vector<PoseGraph2d>&>()),
        std::vector<OptimizeResult2d>);
RETURNS(surefoot::optimize(arg<Context&>(), arg<const std::vector<PoseGraph2d>&>(),
                           arg<const OptimizeOptions&>()),
        std::vector<OptimizeResult2d>);
RETURNS(surefoot::optimize(arg<Context&>(), arg<const std::vector<PoseGraph2d>&>(), {}),
        std::vector<OptimizeResult2d>);
RETURNS(surefoot::optimize(arg<Context&>(), arg<const std::vector<PoseGraph3d>&>()),
        std::vector<OptimizeResult3d>);
RETURNS(surefoot::optimize(arg<Context&>(), arg<const std::vector<PoseGraph3d>&>(),
                           arg<const OptimizeOptions&>()),
        std::vector<OptimizeResult3d>);
RETURNS(surefoot::optimize(arg<Context&>(), arg<const std::vector<PoseGraph3d>&>(), {}),
        std::vector<OptimizeResult3d>);
RETURNS(surefoot::solved_graph(arg<const PoseGraph2d&>(), arg<const OptimizeResult2d&>()), PoseGraph2d);
RETURNS(surefoot::solved_graph(arg<const PoseGraph3d&>(), arg<const OptimizeResult3d&>()), PoseGraph3d);
RETURNS(surefoot::marginal_covariances(arg<Context&>(), arg<const PoseGraph2d&>(),
                                       arg<const OptimizeResult2d&>(), arg<const std::vector<PoseId>&>()),
        std::vector<Eigen::Matrix3d>);
RETURNS(surefoot::marginal_covariances(arg<Context&>(), arg<const PoseGraph3d&>(),
                                       arg<const OptimizeResult3d&>(), arg<const std::vector<PoseId>&>()),
        std::vector<Matrix6d>);

#if SEPARATE_HEADERS
#include <surefoot/patches.hpp>
#endif

static_assert(is_copyable<Patch>);
static_assert(is_aggregate_of<Patch, Pixel, Pixel, std::array<double, 4>, int, int>);
static_assert(std::is_default_constructible_v<Patch>);
FIRST_FIELD(Patch, 0, centre, Pixel);
NEXT_FIELD(Patch, centre, guess, Pixel);
NEXT_FIELD(Patch, guess, warp, std::array<double, 4>);
NEXT_FIELD(Patch, warp, reference, int);
NEXT_FIELD(Patch, reference, source, int);

ENUMERATOR(PatchSearch::correlation, 0);
ENUMERATOR(PatchSearch::phase, 1);
ENUMERATOR(PatchSearch::none, 2);

static_assert(is_copyable<PatchOptions>);
static_assert(is_aggregate_of<PatchOptions, PatchSearch, int, int, int, int, double, ProgressCallback>);
static_assert(std::is_default_constructible_v<PatchOptions>);
FIRST_FIELD(PatchOptions, 0, search, PatchSearch);
NEXT_FIELD(PatchOptions, search, radius_x, int);
NEXT_FIELD(PatchOptions, radius_x, radius_y, int);
NEXT_FIELD(PatchOptions, radius_y, levels, int);
NEXT_FIELD(PatchOptions, levels, max_iterations, int);
NEXT_FIELD(PatchOptions, max_iterations, min_quality, double);
NEXT_FIELD(PatchOptions, min_quality, progress, ProgressCallback);
RETURNS(arg<const PatchOptions&>().validate(), void);

ENUMERATOR(PatchStatus::ok, 0);
ENUMERATOR(PatchStatus::outside, 1);
ENUMERATOR(PatchStatus::flat, 2);
ENUMERATOR(PatchStatus::not_converged, 3);
ENUMERATOR(PatchStatus::mismatch, 4);

static_assert(is_copyable<PatchMatch>);
static_assert(is_aggregate_of<PatchMatch, Pixel, double, PatchStatus>);
static_assert(std::is_default_constructible_v<PatchMatch>);
FIRST_FIELD(PatchMatch, 0, position, Pixel);
NEXT_FIELD(PatchMatch, position, quality, double);
NEXT_FIELD(PatchMatch, quality, status, PatchStatus);

static_assert(std::is_convertible_v<PatchResult*, Report*>);
static_assert(is_copyable<PatchResult>);
static_assert(is_aggregate_of<PatchResult, Report, std::vector<PatchMatch>>);
static_assert(std::is_default_constructible_v<PatchResult>);
FIRST_FIELD(PatchResult, sizeof(Report), matches, std::vector<PatchMatch>);
RETURNS(surefoot::refine_patches(arg<Context&>(), arg<const std::vector<ImageView>&>(),
                                 arg<const std::vector<Patch>&>()),
        PatchResult);
RETURNS(surefoot::refine_patches(arg<Context&>(), arg<const std::vector<ImageView>&>(),
                                 arg<const std::vector<Patch>&>(), arg<const PatchOptions&>()),
        PatchResult);
RETURNS(surefoot::refine_patches(arg<Context&>(), arg<const std::vector<ImageView>&>(),
                                 arg<const std::vector<Patch>&>(), {}),
        PatchResult);

#if SEPARATE_HEADERS
#include <surefoot/registration.hpp>
#endif

ENUMERATOR(DegeneracyRule::observability, 0);
ENUMERATOR(DegeneracyRule::condition_number, 1);
ENUMERATOR(DegeneracyRule::fixed_threshold, 2);
ENUMERATOR(DegeneracyRule::none, 3);

static_assert(is_copyable<RegistrationOptions>);
static_assert(is_aggregate_of<RegistrationOptions, double, double, DegeneracyRule, double, double, int,
                              ProgressCallback>);
static_assert(std::is_default_constructible_v<RegistrationOptions>);
FIRST_FIELD(RegistrationOptions, 0, voxel_size, double);
NEXT_FIELD(RegistrationOptions, voxel_size, max_distance, double);
NEXT_FIELD(RegistrationOptions, max_distance, rule, DegeneracyRule);
NEXT_FIELD(RegistrationOptions, rule, min_observability, double);
NEXT_FIELD(RegistrationOptions, min_observability, min_eigenvalue, double);
NEXT_FIELD(RegistrationOptions, min_eigenvalue, max_iterations, int);
NEXT_FIELD(RegistrationOptions, max_iterations, progress, ProgressCallback);
RETURNS(arg<const RegistrationOptions&>().validate(), void);

static_assert(is_copyable<RegistrationTarget>);
RETURNS(RegistrationTarget(arg<Context&>(), arg<const CloudView&>()), RegistrationTarget);
RETURNS(RegistrationTarget(arg<Context&>(), arg<const CloudView&>(), arg<const RegistrationOptions&>()),
        RegistrationTarget);
RETURNS(RegistrationTarget(arg<Context&>(), arg<const CloudView&>(), {}), RegistrationTarget);
RETURNS(arg<const RegistrationTarget&>().voxel_size(), double);
RETURNS(arg<const RegistrationTarget&>().size(), std::size_t);
ALIAS(RegistrationInput, std::variant<CloudView, RegistrationTarget>);

static_assert(is_copyable<PoseGuess>);
FIELD(PoseGuess, T_target_source, Pose3d);
FIELD(PoseGuess, information, Matrix6d);
RETURNS(PoseGuess(), PoseGuess);
static_assert(std::is_convertible_v<Pose3d, PoseGuess>);
static_assert(std::is_convertible_v<Eigen::Isometry3d, PoseGuess>);
static_assert(std::is_convertible_v<Eigen::Affine3d, PoseGuess>);

static_assert(is_copyable<FreeDirection>);
static_assert(is_aggregate_of<FreeDirection, Vector6d, std::string>);
static_assert(std::is_default_constructible_v<FreeDirection>);
FIRST_FIELD(FreeDirection, 0, motion, Vector6d);
NEXT_FIELD(FreeDirection, motion, description, std::string);

static_assert(std::is_convertible_v<RegistrationResult*, Report*>);
static_assert(is_copyable<RegistrationResult>);
static_assert(is_aggregate_of<RegistrationResult, Report, Pose3d, std::vector<FreeDirection>, Matrix6d,
                              std::array<double, 6>, Matrix6d, double, double, double, double, int>);
static_assert(std::is_default_constructible_v<RegistrationResult>);
FIRST_FIELD(RegistrationResult, sizeof(Report), T_target_source, Pose3d);
NEXT_FIELD(RegistrationResult, T_target_source, free_directions, std::vector<FreeDirection>);
NEXT_FIELD(RegistrationResult, free_directions, information, Matrix6d);
NEXT_FIELD(RegistrationResult, information, observability, std::array<double, 6>);
NEXT_FIELD(RegistrationResult, observability, principal_motions, Matrix6d);
NEXT_FIELD(RegistrationResult, principal_motions, overlap, double);
NEXT_FIELD(RegistrationResult, overlap, residual, double);
NEXT_FIELD(RegistrationResult, residual, voxel_size, double);
NEXT_FIELD(RegistrationResult, voxel_size, max_distance, double);
NEXT_FIELD(RegistrationResult, max_distance, iterations, int);
RETURNS(surefoot::align(arg<Context&>(), arg<const RegistrationInput&>(), arg<const RegistrationInput&>()),
        RegistrationResult);
RETURNS(surefoot::align(arg<Context&>(), arg<const RegistrationInput&>(), arg<const RegistrationInput&>(),
                        arg<const PoseGuess&>()),
        RegistrationResult);
RETURNS(surefoot::align(arg<Context&>(), arg<const RegistrationInput&>(), arg<const RegistrationInput&>(),
                        arg<const PoseGuess&>(), arg<const RegistrationOptions&>()),
        RegistrationResult);
RETURNS(surefoot::align(arg<Context&>(), arg<const RegistrationInput&>(), arg<const RegistrationInput&>(), {},
                        {}),
        RegistrationResult);

static_assert(is_copyable<RegistrationPair>);
static_assert(is_aggregate_of<RegistrationPair, RegistrationInput, RegistrationInput, PoseGuess>);
static_assert(std::is_default_constructible_v<RegistrationPair>);
FIRST_FIELD(RegistrationPair, 0, target, RegistrationInput);
NEXT_FIELD(RegistrationPair, target, source, RegistrationInput);
NEXT_FIELD(RegistrationPair, source, guess, PoseGuess);
RETURNS(surefoot::align(arg<Context&>(), arg<const std::vector<RegistrationPair>&>()),
        std::vector<RegistrationResult>);
RETURNS(surefoot::align(arg<Context&>(), arg<const std::vector<RegistrationPair>&>(),
                        arg<const RegistrationOptions&>()),
        std::vector<RegistrationResult>);
RETURNS(surefoot::align(arg<Context&>(), arg<const std::vector<RegistrationPair>&>(), {}),
        std::vector<RegistrationResult>);

static_assert(std::is_convertible_v<IcpEquations*, Report*>);
static_assert(is_copyable<IcpEquations>);
static_assert(is_aggregate_of<IcpEquations, Report, Matrix6d, Vector6d, double, std::size_t>);
static_assert(std::is_default_constructible_v<IcpEquations>);
FIRST_FIELD(IcpEquations, sizeof(Report), hessian, Matrix6d);
NEXT_FIELD(IcpEquations, hessian, gradient, Vector6d);
NEXT_FIELD(IcpEquations, gradient, squared_error, double);
NEXT_FIELD(IcpEquations, squared_error, matches, std::size_t);
RETURNS(surefoot::icp_equations(arg<Context&>(), arg<const std::vector<RegistrationPair>&>(), arg<double>()),
        std::vector<IcpEquations>);
RETURNS(surefoot::icp_equations(arg<Context&>(), arg<const std::vector<RegistrationPair>&>(), arg<double>(),
                                arg<const RegistrationOptions&>()),
        std::vector<IcpEquations>);
RETURNS(surefoot::icp_equations(arg<Context&>(), arg<const std::vector<RegistrationPair>&>(), arg<double>(),
                                {}),
        std::vector<IcpEquations>);

#if SEPARATE_HEADERS
#include <surefoot/stereo.hpp>
#endif

static_assert(is_copyable<StereoRig>);
static_assert(is_aggregate_of<StereoRig, Camera, double>);
static_assert(std::is_default_constructible_v<StereoRig>);
FIRST_FIELD(StereoRig, 0, camera, Camera);
NEXT_FIELD(StereoRig, camera, baseline, double);
RETURNS(arg<const StereoRig&>().validate(), void);

static_assert(is_copyable<StereoMatch>);
static_assert(is_aggregate_of<StereoMatch, Pixel, Pixel, Pixel, Pixel>);
static_assert(std::is_default_constructible_v<StereoMatch>);
FIRST_FIELD(StereoMatch, 0, previous_left, Pixel);
NEXT_FIELD(StereoMatch, previous_left, previous_right, Pixel);
NEXT_FIELD(StereoMatch, previous_right, left, Pixel);
NEXT_FIELD(StereoMatch, left, right, Pixel);

static_assert(is_copyable<StereoMatches>);
static_assert(is_aggregate_of<StereoMatches, std::vector<StereoMatch>, std::optional<Pose3d>>);
static_assert(std::is_default_constructible_v<StereoMatches>);
FIRST_FIELD(StereoMatches, 0, matches, std::vector<StereoMatch>);
NEXT_FIELD(StereoMatches, matches, guess, std::optional<Pose3d>);

ENUMERATOR(MotionMethod::robust, 0);
ENUMERATOR(MotionMethod::rd_cr, 1);

static_assert(is_copyable<MotionOptions>);
static_assert(is_aggregate_of<MotionOptions, MotionMethod, bool, double, ProgressCallback>);
static_assert(std::is_default_constructible_v<MotionOptions>);
FIRST_FIELD(MotionOptions, 0, method, MotionMethod);
NEXT_FIELD(MotionOptions, method, rank_filter, bool);
NEXT_FIELD(MotionOptions, rank_filter, max_noise, double);
NEXT_FIELD(MotionOptions, max_noise, progress, ProgressCallback);
RETURNS(arg<const MotionOptions&>().validate(), void);

static_assert(std::is_convertible_v<MotionResult*, Report*>);
static_assert(is_copyable<MotionResult>);
static_assert(is_aggregate_of<MotionResult, Report, Pose3d, Matrix6d, std::vector<std::size_t>, double>);
static_assert(std::is_default_constructible_v<MotionResult>);
FIRST_FIELD(MotionResult, sizeof(Report), T_previous_current, Pose3d);
NEXT_FIELD(MotionResult, T_previous_current, covariance, Matrix6d);
NEXT_FIELD(MotionResult, covariance, inliers, std::vector<std::size_t>);
NEXT_FIELD(MotionResult, inliers, noise, double);
RETURNS(surefoot::estimate_motion(arg<Context&>(), arg<const StereoRig&>(), arg<const StereoMatches&>()),
        MotionResult);
RETURNS(surefoot::estimate_motion(arg<Context&>(), arg<const StereoRig&>(), arg<const StereoMatches&>(),
                                  arg<const MotionOptions&>()),
        MotionResult);
RETURNS(surefoot::estimate_motion(arg<Context&>(), arg<const StereoRig&>(), arg<const StereoMatches&>(), {}),
        MotionResult);
RETURNS(surefoot::estimate_motion(arg<Context&>(), arg<const StereoRig&>(),
                                  arg<const std::vector<StereoMatches>&>()),
        std::vector<MotionResult>);
RETURNS(surefoot::estimate_motion(arg<Context&>(), arg<const StereoRig&>(),
                                  arg<const std::vector<StereoMatches>&>(), arg<const MotionOptions&>()),
        std::vector<MotionResult>);
RETURNS(surefoot::estimate_motion(arg<Context&>(), arg<const StereoRig&>(),
                                  arg<const std::vector<StereoMatches>&>(), {}),
        std::vector<MotionResult>);

static_assert(is_copyable<DecomposeOptions>);
static_assert(is_aggregate_of<DecomposeOptions, int, int, int, double, double, ProgressCallback>);
static_assert(std::is_default_constructible_v<DecomposeOptions>);
FIRST_FIELD(DecomposeOptions, 0, rank, int);
NEXT_FIELD(DecomposeOptions, rank, apg_iterations, int);
NEXT_FIELD(DecomposeOptions, apg_iterations, iterations, int);
NEXT_FIELD(DecomposeOptions, iterations, sparsity_weight, double);
NEXT_FIELD(DecomposeOptions, sparsity_weight, max_threshold, double);
NEXT_FIELD(DecomposeOptions, max_threshold, progress, ProgressCallback);
RETURNS(arg<const DecomposeOptions&>().validate(), void);

static_assert(std::is_convertible_v<Decomposition*, Report*>);
static_assert(is_copyable<Decomposition>);
static_assert(is_aggregate_of<Decomposition, Report, std::vector<std::array<double, 8>>,
                              std::vector<std::array<double, 8>>, std::vector<std::size_t>,
                              Eigen::Matrix<double, 13, 13, Eigen::DontAlign>>);
static_assert(std::is_default_constructible_v<Decomposition>);
FIRST_FIELD(Decomposition, sizeof(Report), low_rank, std::vector<std::array<double, 8>>);
NEXT_FIELD(Decomposition, low_rank, sparse, std::vector<std::array<double, 8>>);
NEXT_FIELD(Decomposition, sparse, outliers, std::vector<std::size_t>);
NEXT_FIELD(Decomposition, outliers, reduced_measurements, Eigen::Matrix<double, 13, 13, Eigen::DontAlign>);
RETURNS(surefoot::decompose(arg<Context&>(), arg<const StereoRig&>(),
                            arg<const std::vector<StereoMatches>&>()),
        std::vector<Decomposition>);
RETURNS(surefoot::decompose(arg<Context&>(), arg<const StereoRig&>(),
                            arg<const std::vector<StereoMatches>&>(), arg<const DecomposeOptions&>()),
        std::vector<Decomposition>);
RETURNS(surefoot::decompose(arg<Context&>(), arg<const StereoRig&>(),
                            arg<const std::vector<StereoMatches>&>(), {}),
        std::vector<Decomposition>);

#if SEPARATE_HEADERS
#include <surefoot/loop_closure_io.hpp>
#endif

static_assert(is_copyable<Place>);
static_assert(is_aggregate_of<Place, KeyframeLoader, KeyframeLoader>);
static_assert(std::is_default_constructible_v<Place>);
FIRST_FIELD(Place, 0, reference, KeyframeLoader);
NEXT_FIELD(Place, reference, source, KeyframeLoader);

static_assert(is_copyable<Places>);
static_assert(is_aggregate_of<Places, CameraRig, std::vector<Place>, std::vector<std::string>>);
static_assert(std::is_default_constructible_v<Places>);
FIRST_FIELD(Places, 0, rig, CameraRig);
NEXT_FIELD(Places, rig, places, std::vector<Place>);
NEXT_FIELD(Places, places, warnings, std::vector<std::string>);
RETURNS(surefoot::read_places(arg<const std::filesystem::path&>()), Places);
RETURNS(surefoot::read_sequence(arg<const std::filesystem::path&>()), Sequence);

#if SEPARATE_HEADERS
#include <surefoot/pose_graph_io.hpp>
#endif

ENUMERATOR(Edge2Format::automatic, 0);
ENUMERATOR(Edge2Format::toro, 1);
ENUMERATOR(Edge2Format::isam, 2);

ENUMERATOR(InformationScale::g2o, 0);
ENUMERATOR(InformationScale::gtsam, 1);

static_assert(is_copyable<ReadGraphOptions>);
static_assert(is_aggregate_of<ReadGraphOptions, Edge2Format, InformationScale>);
static_assert(std::is_default_constructible_v<ReadGraphOptions>);
FIRST_FIELD(ReadGraphOptions, 0, edge2_format, Edge2Format);
NEXT_FIELD(ReadGraphOptions, edge2_format, information_scale, InformationScale);
ALIAS(AnyPoseGraph, std::variant<PoseGraph2d, PoseGraph3d>);
RETURNS(surefoot::read_pose_graph(arg<const std::filesystem::path&>()), AnyPoseGraph);
RETURNS(surefoot::read_pose_graph(arg<const std::filesystem::path&>(), arg<const ReadGraphOptions&>()),
        AnyPoseGraph);
RETURNS(surefoot::read_pose_graph(arg<const std::filesystem::path&>(), {}), AnyPoseGraph);
RETURNS(surefoot::read_pose_graph_2d(arg<const std::filesystem::path&>()), PoseGraph2d);
RETURNS(surefoot::read_pose_graph_2d(arg<const std::filesystem::path&>(), arg<const ReadGraphOptions&>()),
        PoseGraph2d);
RETURNS(surefoot::read_pose_graph_2d(arg<const std::filesystem::path&>(), {}), PoseGraph2d);
RETURNS(surefoot::read_pose_graph_3d(arg<const std::filesystem::path&>()), PoseGraph3d);
RETURNS(surefoot::read_pose_graph_3d(arg<const std::filesystem::path&>(), arg<const ReadGraphOptions&>()),
        PoseGraph3d);
RETURNS(surefoot::read_pose_graph_3d(arg<const std::filesystem::path&>(), {}), PoseGraph3d);
RETURNS(surefoot::write_pose_graph(arg<const std::filesystem::path&>(), arg<const PoseGraph2d&>()), void);
RETURNS(surefoot::write_pose_graph(arg<const std::filesystem::path&>(), arg<const PoseGraph3d&>()), void);
RETURNS(surefoot::write_pose_graph(arg<const std::filesystem::path&>(), arg<const PoseGraph3d&>(),
                                   arg<InformationScale>()),
        void);
RETURNS(surefoot::write_pose_graph(arg<const std::filesystem::path&>(), arg<const PoseGraph3d&>(), {}), void);

ENUMERATOR(TrajectoryFormat::tum, 0);
ENUMERATOR(TrajectoryFormat::kitti, 1);
RETURNS(surefoot::write_trajectory(arg<const std::filesystem::path&>(), arg<const std::vector<Vertex2d>&>(),
                                   arg<TrajectoryFormat>()),
        void);
RETURNS(surefoot::write_trajectory(arg<const std::filesystem::path&>(), arg<const std::vector<Vertex3d>&>(),
                                   arg<TrajectoryFormat>()),
        void);
RETURNS(surefoot::write_trajectory(arg<const std::filesystem::path&>(), arg<const std::vector<Pose3d>&>(),
                                   arg<TrajectoryFormat>()),
        void);
RETURNS(surefoot::read_trajectory(arg<const std::filesystem::path&>()), std::vector<Pose3d>);
RETURNS(surefoot::write_plot(arg<const std::filesystem::path&>(), arg<const PoseGraph2d&>(),
                             arg<const OptimizeResult2d&>()),
        void);
RETURNS(surefoot::write_plot(arg<const std::filesystem::path&>(), arg<const PoseGraph3d&>(),
                             arg<const OptimizeResult3d&>()),
        void);

#if SEPARATE_HEADERS
#include <surefoot/factors.hpp>
#endif
RETURNS(surefoot::partial_factor(arg<PoseId>(), arg<PoseId>(), arg<const RegistrationResult&>()), Edge3d);
RETURNS(surefoot::partial_xyh_factor(arg<PoseId>(), arg<PoseId>(), arg<const RegistrationResult&>(),
                                     arg<const Pose3d&>()),
        Edge3d);
RETURNS(surefoot::xyh_factor(arg<PoseId>(), arg<PoseId>(), arg<const Pose3d&>(), arg<const Pose3d&>(),
                             arg<double>(), arg<double>()),
        Edge3d);
RETURNS(surefoot::zpr_prior(arg<PoseId>(), arg<const Pose3d&>(), arg<double>(), arg<double>()), Prior3d);

#if SEPARATE_HEADERS
#include <surefoot/mapping.hpp>
#endif

static_assert(is_copyable<MapperOptions>);
static_assert(
    is_aggregate_of<MapperOptions, RegistrationOptions, int, int, double, double, bool, double, double>);
static_assert(std::is_default_constructible_v<MapperOptions>);
FIRST_FIELD(MapperOptions, 0, registration, RegistrationOptions);
NEXT_FIELD(MapperOptions, registration, submap_scans, int);
NEXT_FIELD(MapperOptions, submap_scans, max_candidates, int);
NEXT_FIELD(MapperOptions, max_candidates, translation_drift, double);
NEXT_FIELD(MapperOptions, translation_drift, rotation_drift, double);
NEXT_FIELD(MapperOptions, rotation_drift, drift_free_zpr, bool);
NEXT_FIELD(MapperOptions, drift_free_zpr, z_deviation, double);
NEXT_FIELD(MapperOptions, z_deviation, tilt_deviation, double);
RETURNS(arg<const MapperOptions&>().validate(), void);

static_assert(std::is_convertible_v<ScanResult*, Report*>);
static_assert(is_copyable<ScanResult>);
static_assert(is_aggregate_of<ScanResult, Report, Pose3d>);
static_assert(std::is_default_constructible_v<ScanResult>);
FIRST_FIELD(ScanResult, sizeof(Report), T_world_sensor, Pose3d);

static_assert(std::is_convertible_v<MapResult*, Report*>);
static_assert(is_copyable<MapResult>);
static_assert(is_aggregate_of<MapResult, Report, std::vector<Pose3d>, PoseGraph3d, std::size_t, std::size_t,
                              std::size_t, PointCloud>);
static_assert(std::is_default_constructible_v<MapResult>);
FIRST_FIELD(MapResult, sizeof(Report), trajectory, std::vector<Pose3d>);
NEXT_FIELD(MapResult, trajectory, graph, PoseGraph3d);
NEXT_FIELD(MapResult, graph, loop_closures, std::size_t);
NEXT_FIELD(MapResult, loop_closures, partial_closures, std::size_t);
NEXT_FIELD(MapResult, partial_closures, rejected_closures, std::size_t);
NEXT_FIELD(MapResult, rejected_closures, cloud, PointCloud);

RETURNS(Mapper(arg<Context&>()), Mapper);
RETURNS(Mapper(arg<Context&>(), arg<const MapperOptions&>()), Mapper);
RETURNS(Mapper(arg<Context&>(), {}), Mapper);
static_assert(std::is_nothrow_constructible_v<Mapper, Mapper&&>);
RETURNS(arg<Mapper&>().operator=(arg<Mapper&&>()), Mapper&);
RETURNS(arg<Mapper&>().add(arg<const CloudView&>()), ScanResult);
RETURNS(arg<Mapper&>().add(arg<const CloudView&>(), arg<const Pose3d&>()), ScanResult);
RETURNS(arg<Mapper&>().map(), MapResult);
RETURNS(surefoot::write_plot(arg<const std::filesystem::path&>(), arg<const std::vector<Pose3d>&>(),
                             arg<const MapResult&>()),
        void);

#if SEPARATE_HEADERS
#include <surefoot/point_cloud_io.hpp>
#endif

static_assert(is_copyable<ReadCloudOptions>);
static_assert(is_aggregate_of<ReadCloudOptions, int>);
static_assert(std::is_default_constructible_v<ReadCloudOptions>);
FIRST_FIELD(ReadCloudOptions, 0, bin_floats, int);
RETURNS(surefoot::read_point_cloud(arg<const std::filesystem::path&>()), PointCloud);
RETURNS(surefoot::read_point_cloud(arg<const std::filesystem::path&>(), arg<const ReadCloudOptions&>()),
        PointCloud);
RETURNS(surefoot::read_point_cloud(arg<const std::filesystem::path&>(), {}), PointCloud);
RETURNS(surefoot::is_point_cloud_file(arg<const std::filesystem::path&>()), bool);
RETURNS(surefoot::write_point_cloud(arg<const std::filesystem::path&>(), arg<const PointCloud&>()), void);
RETURNS(surefoot::read_pose(arg<const std::filesystem::path&>()), Pose3d);
RETURNS(surefoot::write_plot(arg<const std::filesystem::path&>(), arg<const CloudView&>(),
                             arg<const CloudView&>(), arg<const Pose3d&>(), arg<const RegistrationResult&>()),
        void);

#if SEPARATE_HEADERS
#include <surefoot/simulate_matches.hpp>
#endif

ENUMERATOR(WrongMatch::shifted_view, 0);
ENUMERATOR(WrongMatch::kept_rows, 1);
ENUMERATOR(WrongMatch::moving_object, 2);

static_assert(is_copyable<SimulateMatchesOptions>);
static_assert(
    is_aggregate_of<SimulateMatchesOptions, int, double, WrongMatch, double, double, std::uint64_t>);
static_assert(std::is_default_constructible_v<SimulateMatchesOptions>);
FIRST_FIELD(SimulateMatchesOptions, 0, matches, int);
NEXT_FIELD(SimulateMatchesOptions, matches, noise, double);
NEXT_FIELD(SimulateMatchesOptions, noise, model, WrongMatch);
NEXT_FIELD(SimulateMatchesOptions, model, rate, double);
NEXT_FIELD(SimulateMatchesOptions, rate, speed, double);
NEXT_FIELD(SimulateMatchesOptions, speed, seed, std::uint64_t);
RETURNS(arg<const SimulateMatchesOptions&>().validate(), void);

static_assert(is_copyable<SimulatedMatches>);
static_assert(is_aggregate_of<SimulatedMatches, StereoRig, StereoMatches, Pose3d, std::vector<std::size_t>>);
static_assert(std::is_default_constructible_v<SimulatedMatches>);
FIRST_FIELD(SimulatedMatches, 0, rig, StereoRig);
NEXT_FIELD(SimulatedMatches, rig, frame, StereoMatches);
NEXT_FIELD(SimulatedMatches, frame, T_previous_current, Pose3d);
NEXT_FIELD(SimulatedMatches, T_previous_current, outliers, std::vector<std::size_t>);
RETURNS(surefoot::simulate_matches(), SimulatedMatches);
RETURNS(surefoot::simulate_matches(arg<const SimulateMatchesOptions&>()), SimulatedMatches);
RETURNS(surefoot::simulate_matches({}), SimulatedMatches);

#if SEPARATE_HEADERS
#include <surefoot/stereo_odometry.hpp>
#endif

static_assert(is_copyable<OdometryOptions>);
static_assert(is_aggregate_of<OdometryOptions, MotionOptions, int, int>);
static_assert(std::is_default_constructible_v<OdometryOptions>);
FIRST_FIELD(OdometryOptions, 0, motion, MotionOptions);
NEXT_FIELD(OdometryOptions, motion, features, int);
NEXT_FIELD(OdometryOptions, features, max_disparity, int);
RETURNS(arg<const OdometryOptions&>().validate(), void);

static_assert(std::is_convertible_v<OdometryResult*, MotionResult*>);
static_assert(is_copyable<OdometryResult>);
static_assert(is_aggregate_of<OdometryResult, MotionResult, Pose3d, std::vector<StereoMatch>>);
static_assert(std::is_default_constructible_v<OdometryResult>);
FIRST_FIELD(OdometryResult, sizeof(MotionResult), T_world_camera, Pose3d);
NEXT_FIELD(OdometryResult, T_world_camera, matches, std::vector<StereoMatch>);

RETURNS(StereoOdometry(arg<Context&>(), arg<const StereoRig&>()), StereoOdometry);
RETURNS(StereoOdometry(arg<Context&>(), arg<const StereoRig&>(), arg<const OdometryOptions&>()),
        StereoOdometry);
RETURNS(StereoOdometry(arg<Context&>(), arg<const StereoRig&>(), {}), StereoOdometry);
static_assert(std::is_nothrow_constructible_v<StereoOdometry, StereoOdometry&&>);
RETURNS(arg<StereoOdometry&>().operator=(arg<StereoOdometry&&>()), StereoOdometry&);
RETURNS(arg<StereoOdometry&>().add(arg<const ImageView&>(), arg<const ImageView&>()), OdometryResult);

static_assert(is_copyable<StereoFiles>);
static_assert(is_aggregate_of<StereoFiles, std::uint64_t, std::filesystem::path, std::filesystem::path>);
static_assert(std::is_default_constructible_v<StereoFiles>);
FIRST_FIELD(StereoFiles, 0, number, std::uint64_t);
NEXT_FIELD(StereoFiles, number, left, std::filesystem::path);
NEXT_FIELD(StereoFiles, left, right, std::filesystem::path);

static_assert(is_copyable<StereoSequence>);
static_assert(is_aggregate_of<StereoSequence, StereoRig, std::vector<StereoFiles>>);
static_assert(std::is_default_constructible_v<StereoSequence>);
FIRST_FIELD(StereoSequence, 0, rig, StereoRig);
NEXT_FIELD(StereoSequence, rig, frames, std::vector<StereoFiles>);
RETURNS(surefoot::read_stereo_sequence(arg<const std::filesystem::path&>()), StereoSequence);
RETURNS(surefoot::read_stereo_sequence(arg<const std::filesystem::path&>(),
                                       arg<const std::filesystem::path&>()),
        StereoSequence);
RETURNS(surefoot::read_stereo_sequence(arg<const std::filesystem::path&>(), {}), StereoSequence);
RETURNS(surefoot::write_plot(arg<const std::filesystem::path&>(), arg<const std::vector<OdometryResult>&>()),
        void);
RETURNS(surefoot::write_plot(arg<const std::filesystem::path&>(), arg<const std::vector<OdometryResult>&>(),
                             arg<const std::vector<Pose3d>&>()),
        void);
RETURNS(surefoot::write_plot(arg<const std::filesystem::path&>(), arg<const std::vector<OdometryResult>&>(),
                             {}),
        void);

#if SEPARATE_HEADERS
#include <surefoot/simulate_places.hpp>
#endif

ENUMERATOR(TexturedScene::hall, 0);
ENUMERATOR(TexturedScene::street, 1);
ENUMERATOR(TexturedScene::corridor, 2);

static_assert(is_copyable<SimulatePlacesOptions>);
static_assert(is_aggregate_of<SimulatePlacesOptions, TexturedScene, int, double, double, std::uint64_t>);
static_assert(std::is_default_constructible_v<SimulatePlacesOptions>);
FIRST_FIELD(SimulatePlacesOptions, 0, scene, TexturedScene);
NEXT_FIELD(SimulatePlacesOptions, scene, places, int);
NEXT_FIELD(SimulatePlacesOptions, places, translation_offset, double);
NEXT_FIELD(SimulatePlacesOptions, translation_offset, rotation_offset, double);
NEXT_FIELD(SimulatePlacesOptions, rotation_offset, seed, std::uint64_t);
RETURNS(arg<const SimulatePlacesOptions&>().validate(), void);

static_assert(std::is_convertible_v<SimulatedPlaces*, Places*>);
static_assert(is_copyable<SimulatedPlaces>);
static_assert(is_aggregate_of<SimulatedPlaces, Places, std::vector<Pose3d>>);
static_assert(std::is_default_constructible_v<SimulatedPlaces>);
FIRST_FIELD(SimulatedPlaces, sizeof(Places), truth, std::vector<Pose3d>);
RETURNS(surefoot::simulate_places(), SimulatedPlaces);
RETURNS(surefoot::simulate_places(arg<const SimulatePlacesOptions&>()), SimulatedPlaces);
RETURNS(surefoot::simulate_places({}), SimulatedPlaces);

#if SEPARATE_HEADERS
#include <surefoot/simulate_route.hpp>
#endif

ENUMERATOR(Route::pilings, 0);
ENUMERATOR(Route::propeller, 1);
ENUMERATOR(Route::corridors, 2);

static_assert(is_copyable<SimulateRouteOptions>);
static_assert(is_aggregate_of<SimulateRouteOptions, Route, int, std::uint64_t>);
static_assert(std::is_default_constructible_v<SimulateRouteOptions>);
FIRST_FIELD(SimulateRouteOptions, 0, route, Route);
NEXT_FIELD(SimulateRouteOptions, route, laps, int);
NEXT_FIELD(SimulateRouteOptions, laps, seed, std::uint64_t);
RETURNS(arg<const SimulateRouteOptions&>().validate(), void);

static_assert(is_copyable<SimulatedRoute>);
static_assert(is_aggregate_of<SimulatedRoute, std::vector<Pose3d>, std::vector<Pose3d>,
                              std::function<PointCloud(std::size_t)>, MapperOptions>);
static_assert(std::is_default_constructible_v<SimulatedRoute>);
FIRST_FIELD(SimulatedRoute, 0, truth, std::vector<Pose3d>);
NEXT_FIELD(SimulatedRoute, truth, odometry, std::vector<Pose3d>);
NEXT_FIELD(SimulatedRoute, odometry, scan, std::function<PointCloud(std::size_t)>);
NEXT_FIELD(SimulatedRoute, scan, mapper, MapperOptions);
RETURNS(surefoot::simulate_route(), SimulatedRoute);
RETURNS(surefoot::simulate_route(arg<const SimulateRouteOptions&>()), SimulatedRoute);
RETURNS(surefoot::simulate_route({}), SimulatedRoute);
RETURNS(surefoot::map_error(arg<const SimulatedRoute&>(), arg<const std::vector<Pose3d>&>()), double);

#if SEPARATE_HEADERS
#include <surefoot/surefoot.hpp>
#endif

# The tests link these objects to reach internal functions; everyone else links the shared library.
add_library(surefoot_objects OBJECT
  backend/call.cpp
  backend/check.cpp
  backend/check_graphs.cpp
  backend/check_icp.cpp
  backend/check_patches.cpp
  backend/check_shapes.cpp
  backend/check_stereo.cpp
  backend/context.cpp
  backend/contracted_gnc.cpp
  backend/cuda_loader.cpp
  backend/gnc_tethers.cpp
  backend/runtime.cpp
  backend/stereo.cpp
  core/lockstep.cpp
  core/monitor.cpp
  core/parallel.cpp
  core/report.cpp
  core/rigid_fit.cpp
  core/se3.cpp
  core/small_matrix.cpp
  core/text.cpp
  cpu/cpu_backend.cpp
  cpu/gnc.cpp
  cpu/icp.cpp
  cpu/icp_kernels.cpp
  cpu/image_kernels.cpp
  cpu/patch_kernels.cpp
  cpu/patches.cpp
  cpu/pcg.cpp
  cpu/place_kernels.cpp
  cpu/point_tree.cpp
  cpu/reference/gnc.cpp
  cpu/reference/graphs.cpp
  cpu/reference/icp.cpp
  cpu/reference/patches.cpp
  cpu/reference/rd_cr.cpp
  cpu/reference/reference_backend.cpp
  cpu/reference/reweighting.cpp
  cpu/reference/sampling.cpp
  cpu/reference/shapes.cpp
  cpu/shape_kernels.cpp
  cpu/stereo.cpp
  cpu/stereo_sample.cpp
  cpu/voxel_filter.cpp
  cpu/weighted_solver.cpp
  image/corners.cpp
  image/grey.cpp
  image/patches.cpp
  io/cloud/binary.cpp
  io/cloud/columns.cpp
  io/cloud/format.cpp
  io/cloud/pcd.cpp
  io/cloud/pcd_header.cpp
  io/cloud/ply.cpp
  io/cloud/ply_header.cpp
  io/cloud/raw_floats.cpp
  io/cloud/table.cpp
  io/cloud/table_header.cpp
  io/cloud/table_lookalikes.cpp
  io/datasets/folders.cpp
  io/datasets/json_file.cpp
  io/datasets/kitti_calibration.cpp
  io/datasets/kitti_raw.cpp
  io/datasets/kitti_stereo.cpp
  io/datasets/places.cpp
  io/datasets/rgbd.cpp
  io/decode.cpp
  io/edge2_format.cpp
  io/image/image_files.cpp
  io/image/jpeg.cpp
  io/image/png.cpp
  io/plot_clouds.cpp
  io/plot_loop_closure.cpp
  io/plot_map.cpp
  io/plot_odometry.cpp
  io/plot_pose_graph.cpp
  io/plot_registration.cpp
  io/read_file.cpp
  io/read_point_cloud.cpp
  io/read_pose.cpp
  io/read_pose_graph.cpp
  io/read_trajectory.cpp
  io/spatial_records.cpp
  io/split_line.cpp
  io/svg.cpp
  io/text_file.cpp
  io/write_file.cpp
  io/write_point_cloud.cpp
  io/write_pose_graph.cpp
  loop_closure/candidate.cpp
  loop_closure/consensus.cpp
  loop_closure/depth_map.cpp
  loop_closure/evidence.cpp
  loop_closure/fusion.cpp
  loop_closure/image_matches.cpp
  loop_closure/image_pose.cpp
  loop_closure/judge.cpp
  loop_closure/keyframe.cpp
  loop_closure/place.cpp
  loop_closure/published.cpp
  loop_closure/revisits.cpp
  loop_closure/search.cpp
  loop_closure/shape_matches.cpp
  loop_closure/surfel_terms.cpp
  loop_closure/surfels.cpp
  loop_closure/verifier.cpp
  loop_closure/visit.cpp
  loop_closure/visual_terms.cpp
  loop_closure/vocabulary.cpp
  mapping/mapper.cpp
  mapping/submap_graph.cpp
  pose_graph/decoupled_gnc.cpp
  pose_graph/degnc_laf.cpp
  pose_graph/estimate.cpp
  pose_graph/free_directions.cpp
  pose_graph/global_start.cpp
  pose_graph/gnc.cpp
  pose_graph/information.cpp
  pose_graph/job.cpp
  pose_graph/least_squares.cpp
  pose_graph/likelihood.cpp
  pose_graph/linear_poses.cpp
  pose_graph/marginals.cpp
  pose_graph/normal_equations.cpp
  pose_graph/optimize.cpp
  pose_graph/planar_problem.cpp
  pose_graph/pose_graph_2d.cpp
  pose_graph/robust/clutter.cpp
  pose_graph/robust/edge_checker.cpp
  pose_graph/robust/judge.cpp
  pose_graph/robust/odometry_chains.cpp
  pose_graph/robust/recollection.cpp
  pose_graph/robust/refine.cpp
  pose_graph/robust/robust.cpp
  pose_graph/robust/screening.cpp
  pose_graph/robust/search.cpp
  pose_graph/robust/starts.cpp
  pose_graph/robust/swaps.cpp
  pose_graph/rpg_opt.cpp
  pose_graph/se_sync/chordal_newton.cpp
  pose_graph/se_sync/data_matrix.cpp
  pose_graph/se_sync/dual_bound.cpp
  pose_graph/se_sync/staircase.cpp
  pose_graph/se_sync/trust_region.cpp
  pose_graph/spanning_tree.cpp
  pose_graph/spatial/bridges.cpp
  pose_graph/spatial/chordal_start.cpp
  pose_graph/spatial/closure_checks.cpp
  pose_graph/spatial/factors.cpp
  pose_graph/spatial/information_6d.cpp
  pose_graph/spatial/optimize_3d.cpp
  pose_graph/spatial/residuals.cpp
  pose_graph/spatial/spatial_free_poses.cpp
  pose_graph/spatial/spatial_methods.cpp
  pose_graph/spatial/spatial_problem.cpp
  pose_graph/spatial/spatial_solver.cpp
  pose_graph/spatial/support.cpp
  pose_graph/subgraph.cpp
  pose_graph/trajectory_error.cpp
  registration/alignment.cpp
  registration/degeneracy.cpp
  registration/linearization.cpp
  registration/name_directions.cpp
  registration/pair_batch.cpp
  registration/placed_pair.cpp
  registration/prepared_cloud.cpp
  registration/registration.cpp
  registration/sample_scales.cpp
  registration/survey.cpp
  registration/uncertainty.cpp
  registration/verdict.cpp
  registration/views.cpp
  sim/camera.cpp
  sim/gnc_scene.cpp
  sim/lidar.cpp
  sim/outliers.cpp
  sim/scenes.cpp
  sim/simulate_graph.cpp
  sim/simulate_matches.cpp
  sim/simulate_places.cpp
  sim/simulate_route.cpp
  sim/simulate_scans.cpp
  sim/surfaces.cpp
  sparse/block_cholesky.cpp
  sparse/block_covariance.cpp
  sparse/block_kernels.cpp
  sparse/block_storage.cpp
  sparse/cholesky_pattern.cpp
  sparse/laplacian.cpp
  sparse/ordering.cpp
  stereo/attempts.cpp
  stereo/decompose.cpp
  stereo/estimate_motion.cpp
  stereo/match_table.cpp
  stereo/matcher.cpp
  stereo/noise.cpp
  stereo/odometry.cpp
  stereo/odometry_error.cpp
  stereo/published.cpp
  stereo/robust.cpp
  stereo/verdict.cpp)

# Highway includes these in themselves, once for each vector target.
set_source_files_properties(cpu/icp_kernels.cpp cpu/image_kernels.cpp cpu/patch_kernels.cpp
  cpu/place_kernels.cpp cpu/shape_kernels.cpp cpu/stereo.cpp sparse/block_kernels.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Lets the compiler vectorise loops whose lanes choose between values.
set_source_files_properties(cpu/icp_kernels.cpp PROPERTIES COMPILE_OPTIONS -fno-trapping-math)

surefoot_compile_by_folder(surefoot_objects)
set_target_properties(surefoot_objects PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
target_include_directories(surefoot_objects PUBLIC
  ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR})
target_include_directories(surefoot_objects SYSTEM PRIVATE
  ${SPECTRA_INCLUDE_DIR} ${AMD_INCLUDE_DIR} ${LZF_INCLUDE_DIR} ${NANOFLANN_INCLUDE_DIR})
target_link_libraries(surefoot_objects PUBLIC Eigen3::Eigen fmt::fmt hwy::hwy TBB::tbb ${AMD_LIBRARY} ${LZF_LIBRARY}
  nlohmann_json::nlohmann_json PNG::PNG JPEG::JPEG ${CMAKE_DL_LIBS})
target_compile_definitions(surefoot_objects
  PRIVATE SUREFOOT_VERSION="${PROJECT_VERSION}"
  # The vector code keeps vectors in arrays and classes, which SVE's and RISC-V's sizeless types forbid.
  PUBLIC "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
# Neither flag changes a finite result: they drop errno from sqrt, and the rescue of infinite complex products.
target_compile_options(surefoot_objects PRIVATE -fno-math-errno $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
surefoot_warnings(surefoot_objects)

function(surefoot_shared_library target)
  # Template instances stay local too: a caller's copies, built with other -march flags, must never replace ours.
  target_link_options(${target} PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
  set_target_properties(${target} PROPERTIES INSTALL_RPATH $ORIGIN)
  # A wheel cannot hold the links.
  if(NOT SKBUILD)
    set_target_properties(${target} PROPERTIES
      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  endif()
endfunction()

add_library(surefoot SHARED)
add_library(surefoot::surefoot ALIAS surefoot)
target_link_libraries(surefoot PUBLIC Eigen3::Eigen PRIVATE surefoot_objects)
target_include_directories(surefoot PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(surefoot INTERFACE cxx_std_17)
surefoot_shared_library(surefoot)

if(SUREFOOT_WITH_VISION)
  add_subdirectory(vision)
endif()
if(SUREFOOT_WITH_CUDA)
  add_subdirectory(cuda)
  add_dependencies(surefoot surefoot_cuda)
endif()

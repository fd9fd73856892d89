#pragma once

#include <memory>

#include "backend/gnc.hpp"
#include "backend/icp.hpp"
#include "backend/patch.hpp"
#include "backend/shape.hpp"
#include "backend/stereo.hpp"

namespace surefoot {

class GraphPath;

/// A backend: its implementation of each hot path. One call of a path runs a whole batch to convergence, so a
/// GPU needs one upload and one download.
struct BackendPaths {
  std::shared_ptr<GncPath> gnc;
  std::shared_ptr<GraphPath> graph;
  std::shared_ptr<IcpPath> icp;
  std::shared_ptr<PatchPath> patch;
  std::shared_ptr<ShapePath> shape;
  std::shared_ptr<StereoPath> stereo;
};

}  // namespace surefoot

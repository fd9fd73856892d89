#pragma once

#include "backend/shape.hpp"
#include "cuda/gpu.hpp"

namespace surefoot::cuda {

ShapeHistograms shape_histograms(Gpu& gpu, const ShapeCloud& cloud, float radius);

std::vector<TwoNearest> nearest_vectors(Gpu& gpu, const VectorSearch& search);

}  // namespace surefoot::cuda

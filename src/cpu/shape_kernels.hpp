#pragma once

#include "backend/shapes.hpp"

namespace surefoot::cpu {

ShapeHistograms shape_histograms(const ShapeCloud& cloud, float radius);

std::vector<TwoNearest> nearest_vectors(const VectorSearch& search);

}  // namespace surefoot::cpu

#pragma once

#include "backend/shape.hpp"

namespace surefoot::cpu {

ShapeHistograms shape_histograms(const ShapeCloud& cloud, float radius);

std::vector<TwoNearest> nearest_vectors(const VectorSearch& search);

}  // namespace surefoot::cpu

#pragma once

#include <array>
#include <span>

#include "io/text_file.hpp"
#include "math/se2.hpp"
#include "surefoot/pose_graph_io.hpp"

namespace surefoot {

/// The six numbers that end an EDGE2 line.
using Edge2Numbers = std::array<double, 6>;

/// `format` is toro or isam.
Symmetric3 edge2_information(const Edge2Numbers& numbers, Edge2Format format);

/// The one format under which a file's matrices make sense. Otherwise fails at `first_line`.
Edge2Format detect_edge2_format(std::span<const Edge2Numbers> lines, const TextFile& file,
                                std::size_t first_line);

}  // namespace surefoot

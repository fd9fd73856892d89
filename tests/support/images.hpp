#pragma once

#include "surefoot/image.hpp"

namespace surefoot::test {

/// A textured wall, as the simulator renders it.
Image wall_image(int width, int height, std::uint64_t seed = 1);

/// A grey image whose content is moved by `shift`, with a windowed sinc, and is then given a gain and a bias.
Image shifted_image(const Image& image, const Pixel& shift, double gain = 1, double bias = 0);

}  // namespace surefoot::test

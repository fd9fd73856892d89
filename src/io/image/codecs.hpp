#pragma once

#include <string>
#include <string_view>

#include "surefoot/image.hpp"

// Decoders throw Error with the cause alone, and never print.

namespace surefoot {

/// By the first bytes.
Image decode_image(std::string_view bytes);

Image decode_png(std::string_view bytes);
Image decode_jpeg(std::string_view bytes);

/// Of a checked view.
std::string encode_png(const ImageView& image);

/// Throws Error past the limits, or if a file of `file_bytes` cannot hold that much when it is compressed
/// `max_ratio` times.
Image allocate_image(std::size_t width, std::size_t height, PixelFormat format, std::size_t file_bytes,
                     std::size_t max_ratio);

}  // namespace surefoot

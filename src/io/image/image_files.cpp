#include <charconv>
#include <cstring>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/read_file.hpp"
#include "core/write_file.hpp"
#include "image/grey.hpp"
#include "io/image/codecs.hpp"

namespace surefoot {
namespace {

std::size_t take_header_number(std::string_view& bytes) {
  while (!bytes.empty() &&
         (bytes[0] == '#' || std::string_view(" \t\r\n").find(bytes[0]) != std::string_view::npos))
    bytes.remove_prefix(bytes[0] == '#' ? std::min(bytes.find('\n'), bytes.size()) : 1);
  std::size_t number = 0;
  const auto [end, error] = std::from_chars(bytes.data(), bytes.data() + bytes.size(), number);
  if (error != std::errc() || end == bytes.data() + bytes.size()) fail("its PGM or PPM header is damaged");
  bytes.remove_prefix(end - bytes.data());
  return number;
}

Image decode_pnm(std::string_view bytes) {
  const bool colour = bytes[1] == '6';
  bytes.remove_prefix(2);
  const std::size_t width = take_header_number(bytes);
  const std::size_t height = take_header_number(bytes);
  const bool wide = take_header_number(bytes) > 255;
  bytes.remove_prefix(1);
  if (colour && wide) fail("16-bit PPM is not read; save it as PNG");
  const PixelFormat grey = wide ? PixelFormat::grey16 : PixelFormat::grey8;
  Image image = allocate_image(width, height, colour ? PixelFormat::rgb8 : grey, bytes.size(), 1);
  std::memcpy(image.bytes.data(), bytes.data(), image.bytes.size());
  for (std::size_t k = 0; wide && k < image.bytes.size(); k += 2) {
    const auto word = static_cast<std::uint16_t>(image.bytes[k] << 8U | image.bytes[k + 1]);
    std::memcpy(&image.bytes[k], &word, sizeof word);
  }
  return image;
}

}  // namespace

Image allocate_image(std::size_t width, std::size_t height, PixelFormat format, std::size_t file_bytes,
                     std::size_t max_ratio) {
  if (width == 0 || height == 0) fail("the image has no pixels");
  if (!limits::fits_image(width, height))
    fail("the image has {} x {} pixels; {}", width, height, limits::image_limits);
  const std::size_t size = width * height * pixel_bytes(format);
  if (size > file_bytes * max_ratio) fail("the file is too short for {} x {} pixels", width, height);
  return {static_cast<int>(width), static_cast<int>(height), format, std::vector<std::uint8_t>(size)};
}

Image decode_image(std::string_view bytes) {
  if (bytes.starts_with("\x89PNG")) return decode_png(bytes);
  if (bytes.starts_with("\xff\xd8")) return decode_jpeg(bytes);
  if (bytes.starts_with("P5") || bytes.starts_with("P6")) return decode_pnm(bytes);
  fail("this is not a PNG, JPEG, or binary PGM or PPM image");
}

Image read_image(const std::filesystem::path& path) {
  const std::string bytes = read_file(path, limits::image_file_bytes);
  try {
    return decode_image(bytes);
  } catch (const Error& error) {
    fail("{}: {}", path.string(), error.what());
  }
}

void write_image(const std::filesystem::path& path, const ImageView& image) {
  write_file(path, encode_png(checked_image(image, "image")));
}

}  // namespace surefoot

// libpng reports errors by longjmp, so the functions that call it own nothing that has a destructor.

#include <png.h>

#include <bit>
#include <cstdio>
#include <cstring>

#include "core/fail.hpp"
#include "image/grey.hpp"
#include "io/image/codecs.hpp"

namespace surefoot {
namespace {

/// Deflate gains at most 1,032 times, and a bit of a palette image becomes three bytes.
constexpr std::size_t max_png_ratio = 1032 * 24;
constexpr bool swap_words = std::endian::native == std::endian::little;

struct PngCoder {
  explicit PngCoder(bool writing) : writes(writing) {
    const auto on_error = [](png_structp coder, png_const_charp text) {
      auto& kept = static_cast<PngCoder*>(png_get_error_ptr(coder))->cause;
      std::snprintf(kept.data(), kept.size(), "%s", text);
      png_longjmp(coder, 1);
    };
    png = (writes ? png_create_write_struct : png_create_read_struct)(PNG_LIBPNG_VER_STRING, this, on_error,
                                                                      [](png_structp, png_const_charp) {});
    info = png_create_info_struct(png);
  }
  PngCoder(const PngCoder&) = delete;
  PngCoder& operator=(const PngCoder&) = delete;
  ~PngCoder() {
    if (writes) {
      png_destroy_write_struct(&png, &info);
    } else {
      png_destroy_read_struct(&png, &info, nullptr);
    }
  }

  template <class Steps>
  void run(Steps steps) {
    if (info == nullptr) throw std::bad_alloc();
    if (setjmp(png_jmpbuf(png)) != 0) fail("the PNG image is damaged: {}", cause.data());
    steps();
  }

  bool writes;
  png_structp png;
  png_infop info;
  std::array<char, 200> cause{};
};

void take_png_bytes(png_structp png, png_bytep to, std::size_t count) {
  auto& bytes = *static_cast<std::string_view*>(png_get_io_ptr(png));
  if (count > bytes.size()) png_error(png, "it is cut short");
  std::memcpy(to, bytes.data(), count);
  bytes.remove_prefix(count);
}

}  // namespace

Image decode_png(std::string_view bytes) {
  PngCoder coder(false);
  png_structp png = coder.png;
  png_infop info = coder.info;
  Image image;
  std::string_view left = bytes;
  coder.run([&] {
    png_set_read_fn(png, &left, take_png_bytes);
    // Gamma and colour profiles must not touch depths, so every optional chunk is skipped.
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_read_info(png, info);
    const bool wide = png_get_bit_depth(png, info) == 16;
    const bool colour = (png_get_color_type(png, info) & PNG_COLOR_MASK_COLOR) != 0;
    const PixelFormat narrow = colour ? PixelFormat::rgb8 : PixelFormat::grey8;
    image = allocate_image(png_get_image_width(png, info), png_get_image_height(png, info),
                           wide ? PixelFormat::grey16 : narrow, bytes.size(), max_png_ratio);
    png_set_expand(png);
    png_set_strip_alpha(png);
    if (wide && colour) png_set_rgb_to_gray(png, PNG_ERROR_ACTION_NONE, 0.299, 0.587);
    if (wide && swap_words) png_set_swap(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    const std::size_t stride = image.bytes.size() / image.height;
    if (png_get_rowbytes(png, info) != stride) png_error(png, "its kind of pixel is unknown");
    for (int row = 0; row < passes * image.height; ++row)
      png_read_row(png, &image.bytes[row % image.height * stride], nullptr);
  });
  return image;
}

std::string encode_png(const ImageView& image) {
  PngCoder coder(true);
  png_structp png = coder.png;
  // Room for data that does not compress at all, so that appending never throws inside the library.
  std::string bytes;
  bytes.reserve((pixel_bytes(image.format) * image.width + 1) * image.height * 9 / 8 + 1024);
  coder.run([&] {
    const auto append = [](png_structp writer, png_bytep data, std::size_t count) {
      static_cast<std::string*>(png_get_io_ptr(writer))->append(reinterpret_cast<const char*>(data), count);
    };
    png_set_write_fn(png, &bytes, append, [](png_structp) {});
    png_set_IHDR(png, coder.info, image.width, image.height, image.format == PixelFormat::grey16 ? 16 : 8,
                 pixel_bytes(image.format) == 3 ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_GRAY,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png, coder.info);
    if (image.format == PixelFormat::bgr8) png_set_bgr(png);
    if (swap_words) png_set_swap(png);
    for (int y = 0; y < image.height; ++y) png_write_row(png, row_of(image, y));
    png_write_end(png, nullptr);
  });
  return bytes;
}

}  // namespace surefoot

// libjpeg's errors must not return, so they leave by longjmp from a function that owns nothing.

#include <csetjmp>
#include <cstdio>
// These two need <cstdio> first, and this order.
// clang-format off
#include <jpeglib.h>
#include <jerror.h>
// clang-format on

#include "core/fail.hpp"
#include "io/image/codecs.hpp"

namespace surefoot {
namespace {

/// A block of 16 x 16 colour pixels takes at least six bits.
constexpr std::size_t max_jpeg_ratio = 1024;

class JpegDecoder {
 public:
  JpegDecoder() {
    decoder_.err = jpeg_std_error(&errors_);
    decoder_.client_data = this;
    errors_.error_exit = leave;
    // For damaged data the library only warns, and makes up grey pixels.
    errors_.emit_message = [](j_common_ptr decoder, int level) {
      const int code = decoder->err->msg_code;
      if (level < 0 && code != JWRN_EXTRANEOUS_DATA && code != JWRN_JFIF_MAJOR) leave(decoder);
    };
  }
  JpegDecoder(const JpegDecoder&) = delete;
  JpegDecoder& operator=(const JpegDecoder&) = delete;
  ~JpegDecoder() { jpeg_destroy_decompress(&decoder_); }

  void decode(std::string_view bytes, Image& image) {
    if (setjmp(exit_) != 0) fail("the JPEG image is damaged: {}", cause_.data());
    jpeg_create_decompress(&decoder_);
    jpeg_mem_src(&decoder_, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
    jpeg_read_header(&decoder_, TRUE);
    const bool colour = decoder_.num_components > 1;
    decoder_.out_color_space = colour ? JCS_RGB : JCS_GRAYSCALE;
    image = allocate_image(decoder_.image_width, decoder_.image_height,
                           colour ? PixelFormat::rgb8 : PixelFormat::grey8, bytes.size(), max_jpeg_ratio);
    jpeg_start_decompress(&decoder_);
    while (decoder_.output_scanline < decoder_.output_height) {
      JSAMPROW row = &image.bytes[image.bytes.size() / image.height * decoder_.output_scanline];
      jpeg_read_scanlines(&decoder_, &row, 1);
    }
  }

 private:
  [[noreturn]] static void leave(j_common_ptr decoder) {
    auto* self = static_cast<JpegDecoder*>(decoder->client_data);
    decoder->err->format_message(decoder, self->cause_.data());
    std::longjmp(self->exit_, 1);
  }

  jpeg_decompress_struct decoder_{};
  jpeg_error_mgr errors_{};
  std::jmp_buf exit_{};
  std::array<char, JMSG_LENGTH_MAX> cause_{};
};

}  // namespace

Image decode_jpeg(std::string_view bytes) {
  Image image;
  JpegDecoder().decode(bytes, image);
  return image;
}

}  // namespace surefoot

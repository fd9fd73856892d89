#include "image/grey.hpp"
#include "io/image/codecs.hpp"
#include "support/files.hpp"
#include "support/images.hpp"

namespace surefoot::test {
namespace {

using testing::HasSubstr;

std::vector<std::uint8_t> grey_of(const ImageView& image) {
  GreyImage grey(image, "image");
  grey.detach();
  return {grey.view().data, grey.view().row(grey.height())};
}

TEST(ImageFiles, ColourGreyAndSixteenBitsGiveTheSamePicture) {
  const Scratch scratch;
  const Image grey = wall_image(33, 17);
  Image colour{33, 17, PixelFormat::bgr8, {}};
  std::vector<std::uint16_t> high;
  std::vector<std::uint16_t> low;
  for (const std::uint8_t value : grey.bytes) {
    colour.bytes.insert(colour.bytes.end(), 3, value);
    high.push_back(value * 257);
    low.push_back(value * 16);
  }
  ASSERT_GT(std::ranges::max(grey.bytes), 127);
  for (const ImageView& view :
       {ImageView(grey), ImageView(colour), ImageView(high.data(), 33, 17, 0, PixelFormat::grey16),
        ImageView(low.data(), 33, 17, 0, PixelFormat::grey16)}) {
    write_image(scratch / "named.jpg", view);
    EXPECT_EQ(grey_of(read_image(scratch / "named.jpg")), grey.bytes);
  }
}

TEST(ImageFiles, ChannelsAndByteOrderAreKept) {
  const std::array<std::uint8_t, 3> blue{255, 0, 0};
  EXPECT_THAT(decode_image(encode_png({blue.data(), 1, 1, 3, PixelFormat::bgr8})).bytes,
              testing::ElementsAre(0, 0, 255));
  EXPECT_THAT(grey_of({blue.data(), 1, 1, 3, PixelFormat::bgr8}), testing::ElementsAre(29));
  EXPECT_THAT(decode_image("P6 1 1 255\n\x01\x02\x03").bytes, testing::ElementsAre(1, 2, 3));
  const Image wide = decode_image("P5\n# made by a camera\n1 1\n65535\n\x01\x02");
  EXPECT_EQ(wide.format, PixelFormat::grey16);
  EXPECT_EQ(*reinterpret_cast<const std::uint16_t*>(wide.bytes.data()), 0x0102);
}

TEST(ImageFiles, ADamagedFileIsRefusedInSilence) {
  const std::string png = encode_png(checked_image(wall_image(40, 40), "image"));
  testing::internal::CaptureStderr();
  EXPECT_THAT(error_from([&] { decode_image(png.substr(0, png.size() / 2)); }), HasSubstr("cut short"));
  EXPECT_THAT(error_from([&] { decode_image(std::string(png).replace(60, 4, "oops")); }),
              HasSubstr("damaged"));
  EXPECT_THAT(error_from([&] { decode_image("\xff\xd8\xff\xe0 nothing more"); }),
              HasSubstr("JPEG image is damaged"));
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  EXPECT_THAT(error_from([&] { decode_image("P5 16000 16000 255\nxx"); }), HasSubstr("too short"));
  EXPECT_THAT(error_from([&] { decode_image("P5 4000000000 4000000000 255\nxx"); }), HasSubstr("limits"));
  const Scratch scratch;
  EXPECT_THAT(error_from([&] { read_image(scratch.write("a.png", "text")); }),
              HasSubstr("a.png: this is not a PNG"));
}

TEST(ImageFiles, AJpegThatIsCutShortIsRefused) {
  SKIP_WITHOUT_DATA();
  const std::string jpeg = contents(data_folder() / "places/redkitchen/frame-000000.color.jpg");
  EXPECT_EQ(decode_image(jpeg).bytes.size(), 640 * 480 * 3);
  EXPECT_THAT(error_from([&] { decode_image(jpeg.substr(0, jpeg.size() * 3 / 4)); }), HasSubstr("damaged"));
}

TEST(Undistortion, MovesAPixelAsOpenCvsModelDoes) {
  // The ray (0.3, -0.2) has r^2 = 0.13, so the radial factor is 0.96269.
  std::vector<std::uint8_t> across(201 * 201);
  std::vector<std::uint8_t> down(across.size());
  for (std::size_t k = 0; k < across.size(); ++k) {
    across[k] = k % 201;
    down[k] = k / 201;
  }
  const auto seen = [](const std::vector<std::uint8_t>& ramp) -> int {
    return undistorted({ramp.data(), 201, 201, 201}, {300, 300, 100, 100}, {-0.3, 0.1, 0.01, 0.02, 0})
        .view()
        .row(40)[190];
  };
  EXPECT_EQ(seen(across), std::lround(100 + 300 * (0.3 * 0.96269 - 0.0012 + 0.0062)));
  EXPECT_EQ(seen(down), std::lround(100 + 300 * (-0.2 * 0.96269 + 0.0021 - 0.0024)));
}

}  // namespace
}  // namespace surefoot::test

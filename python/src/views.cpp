#include "views.hpp"

#include <climits>
#include <cstring>

namespace surefoot::python {
namespace {

using AnyArray = nb::ndarray<nb::ro, nb::device::cpu>;

std::size_t bytes_of_pixel(PixelFormat format) {
  if (format == PixelFormat::grey8) return 1;
  return format == PixelFormat::grey16 ? 2 : 3;
}

/// Rows may have gaps between them, but not inside. Any other array is copied.
AnyArray with_packed_rows(nb::object array, std::vector<nb::object>& owners) {
  const bool packed = nb::len(array) > 1 && nb::cast<bool>(array.attr("flags").attr("aligned")) &&
                      nb::cast<bool>(array[0].attr("flags").attr("c_contiguous")) &&
                      array.attr("strides")[0] >= array[0].attr("nbytes");
  if (!packed) array = array.attr("copy")("C");
  owners.push_back(array);
  return nb::cast<AnyArray>(array, false);
}

bool has_dtype(const nb::object& array, const char* name) { return array.attr("dtype").equal(nb::str(name)); }

}  // namespace

bool borrow(nb::handle source, Borrowed<CloudView>& cloud) noexcept try {
  if (nb::isinstance<PointCloud>(source)) {
    cloud = {nb::cast<const PointCloud&>(source), {nb::borrow(source)}};
    return true;
  }
  nb::object array = plain_array(source, false);
  if (nb::cast<int>(array.attr("ndim")) != 2 || array.attr("shape")[1] < nb::int_(3)) return false;
  const bool single = has_dtype(array, "float32");
  if (!single && !has_dtype(array, "float64")) array = array.attr("astype")("float64", "C", "same_kind");
  const AnyArray rows = with_packed_rows(array, cloud.owners);
  const std::size_t stride = rows.itemsize() * (rows.shape(0) > 1 ? rows.stride(0) : 3);
  cloud.view = single ? PointView(static_cast<const float*>(rows.data()), rows.shape(0), stride)
                      : PointView(static_cast<const double*>(rows.data()), rows.shape(0), stride);
  return true;
} catch (const std::exception&) {
  return false;
}

bool borrow(nb::handle source, Borrowed<ImageView>& image) noexcept try {
  const nb::object array = nb::module_::import_("numpy").attr("asarray")(source);
  const int axes = nb::cast<int>(array.attr("ndim"));
  const bool wide = has_dtype(array, "uint16");
  const bool colour = axes == 3 && !wide && nb::cast<int>(array.attr("shape")[2]) == 3;
  if (!(wide || has_dtype(array, "uint8")) || !(axes == 2 || colour)) return false;
  const AnyArray rows = with_packed_rows(array, image.owners);
  if (std::max(rows.shape(0), rows.shape(1)) > INT_MAX) return false;
  const PixelFormat grey = wide ? PixelFormat::grey16 : PixelFormat::grey8;
  image.view = {rows.data(), static_cast<int>(rows.shape(1)), static_cast<int>(rows.shape(0)),
                rows.shape(0) > 1 ? rows.itemsize() * rows.stride(0) : 0, colour ? PixelFormat::rgb8 : grey};
  return true;
} catch (const std::exception&) {
  return false;
}

Image copy_of(const ImageView& view) {
  Image image{view.width, view.height, view.format, {}};
  const std::size_t row_bytes = bytes_of_pixel(view.format) * view.width;
  image.bytes.reserve(row_bytes * view.height);
  for (int y = 0; y < view.height; ++y) {
    const auto* row = static_cast<const std::uint8_t*>(view.data) + y * view.stride_bytes;
    image.bytes.insert(image.bytes.end(), row, row + row_bytes);
  }
  return image;
}

nb::handle array_of(const Image& image, nb::rv_policy policy) noexcept {
  return without_throwing([&] {
    const bool colour = bytes_of_pixel(image.format) == 3;
    const nb::tuple shape =
        colour ? nb::make_tuple(image.height, image.width, 3) : nb::make_tuple(image.height, image.width);
    nb::object array = nb::module_::import_("numpy").attr("empty")(
        shape, image.format == PixelFormat::grey16 ? "uint16" : "uint8");
    if (!image.bytes.empty())
      std::memcpy(nb::cast<nb::ndarray<>>(array).data(), image.bytes.data(), image.bytes.size());
    if (policy == nb::rv_policy::reference_internal) array.attr("setflags")(false);
    return array.release();
  });
}

}  // namespace surefoot::python

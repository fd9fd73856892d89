#include "arrays.hpp"

#include <algorithm>

namespace surefoot::python {
namespace {

std::vector<std::size_t> shape_of(const Layout& layout, std::size_t count) {
  std::vector<std::size_t> shape;
  if (layout.list) shape.push_back(count);
  for (const std::size_t size : {layout.item.rows, layout.item.columns}) {
    if (size > 0) shape.push_back(size);
  }
  return shape;
}

const char* dtype_of(const Layout& layout) { return layout.whole_numbers ? "uint64" : "float64"; }

/// NumPy would also turn text, None, fractions and negative ids into numbers.
bool converts_faithfully(const nb::object& array, const Layout& layout) {
  const char kind = nb::str(array.attr("dtype").attr("kind")).c_str()[0];
  if (kind == 'u' || nb::cast<std::size_t>(array.attr("size")) == 0) return true;
  return layout.whole_numbers ? kind == 'i' && array.attr("min")() >= nb::int_(0)
                              : kind == 'i' || kind == 'f';
}

}  // namespace

nb::ndarray<nb::ro> read_array(nb::handle source, const Layout& layout) noexcept {
  try {
    const nb::module_ numpy = nb::module_::import_("numpy");
    const nb::object given = numpy.attr("asarray")(source);
    if (!converts_faithfully(given, layout)) return {};
    auto array = nb::cast<nb::ndarray<nb::ro>>(numpy.attr("require")(given, dtype_of(layout), "CA"));
    if (array.ndim() == 0) return {};
    const std::vector<std::size_t> shape = shape_of(layout, array.shape(0));
    const bool fits = std::ranges::equal(shape, std::span(array.shape_ptr(), array.ndim()));
    if (fits || (layout.list && array.shape(0) == 0)) return array;
  } catch (const std::exception&) {
    return {};
  }
  return {};
}

NewArray::NewArray(const Layout& layout, std::size_t count) {
  nb::list shape;
  for (const std::size_t size : shape_of(layout, count)) shape.append(size);
  array = nb::module_::import_("numpy").attr("empty")(shape, dtype_of(layout));
  data = nb::cast<nb::ndarray<>>(array).data();
}

nb::handle NewArray::release(nb::rv_policy policy) {
  if (policy == nb::rv_policy::reference_internal) array.attr("setflags")(false);
  return array.release();
}

}  // namespace surefoot::python

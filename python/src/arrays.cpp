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

nb::object plain_array(nb::handle source, bool whole_numbers) {
  const nb::module_ numpy = nb::module_::import_("numpy");
  // Every solver leaves out, or refuses, what is not a number.
  if (nb::hasattr(source, "mask") && nb::hasattr(source, "filled"))
    return source.attr("astype")("float64").attr("filled")(NAN);
  // NumPy makes floats of a list that holds both small ids and huge ones.
  if (whole_numbers && (nb::isinstance<nb::list>(source) || nb::isinstance<nb::tuple>(source))) {
    nb::list numbers;
    for (const nb::handle item : source) numbers.append(nb::module_::import_("operator").attr("index")(item));
    return numpy.attr("array")(numbers, "uint64");
  }
  return numpy.attr("asarray")(source);
}

nb::ndarray<nb::ro> read_array(nb::handle source, const Layout& layout) noexcept {
  try {
    const nb::module_ numpy = nb::module_::import_("numpy");
    const nb::object given = plain_array(source, layout.whole_numbers);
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

#pragma once

#include "arrays.hpp"

// Clouds and images are read where they lie, if their type and strides allow it.

namespace surefoot::python {

/// A view, and what keeps its memory alive. It is made and destroyed with the GIL held.
template <class View>
struct Borrowed {
  View view;
  std::vector<nb::object> owners;
};

/// These return false for what is no cloud or image.
bool borrow(nb::handle source, Borrowed<CloudView>& cloud) noexcept;
bool borrow(nb::handle source, Borrowed<ImageView>& image) noexcept;

Image copy_of(const ImageView& view);
nb::handle array_of(const Image& image, nb::rv_policy policy) noexcept;

}  // namespace surefoot::python

namespace nanobind::detail {

template <class View>
struct type_caster<surefoot::python::Borrowed<View>> {
  static constexpr bool is_cloud = std::is_same_v<View, surefoot::CloudView>;
  NB_TYPE_CASTER(surefoot::python::Borrowed<View>,
                 const_name<is_cloud>("surefoot._core.PointCloud | numpy.typing.ArrayLike",
                                      "numpy.typing.ArrayLike"))

  bool from_python(handle source, std::uint32_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    return surefoot::python::borrow(source, value);
  }
};

template <>
struct type_caster<surefoot::Image> {
  NB_TYPE_CASTER(surefoot::Image,
                 io_name("numpy.typing.ArrayLike", "numpy.typing.NDArray[numpy.uint8 | numpy.uint16]"))

  bool from_python(handle source, std::uint32_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    surefoot::python::Borrowed<surefoot::ImageView> image;
    if (!surefoot::python::borrow(source, image)) return false;
    value = surefoot::python::copy_of(image.view);
    return true;
  }

  static handle from_cpp(const surefoot::Image& image, rv_policy policy, cleanup_list* /*cleanup*/) noexcept {
    return surefoot::python::array_of(image, policy);
  }
};

}  // namespace nanobind::detail

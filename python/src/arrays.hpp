#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/vector.h>

#include <array>
#include <span>
#include <vector>

#include "surefoot/surefoot.hpp"

// Poses, matrices, pixels, matches and lists of them or of numbers are NumPy arrays in Python.

namespace surefoot::python {

namespace nb = nanobind;

/// Of one item; a size of 0 is an axis that it does not have.
struct ItemShape {
  std::size_t rows = 0;
  std::size_t columns = 0;

  [[nodiscard]] constexpr std::size_t size() const {
    return (rows > 0 ? rows : 1) * (columns > 0 ? columns : 1);
  }
};

/// Has a `shape`, and `at(item, k)` for the item's numbers in row-major order.
template <class Item>
struct Dense;

template <class Number, std::size_t Size = 0>
struct DenseShape {
  using Scalar = Number;
  static constexpr ItemShape shape{Size};
};

template <class Number>
  requires std::is_same_v<Number, double> || std::is_same_v<Number, std::uint64_t>
struct Dense<Number> : DenseShape<Number> {
  static auto& at(auto& item, std::size_t /*k*/) { return item; }
};

template <std::size_t Size>
struct Dense<std::array<double, Size>> : DenseShape<double, Size> {
  static auto& at(auto& item, std::size_t k) { return item[k]; }
};

template <int Rows, int Columns, int Options>
struct Dense<Eigen::Matrix<double, Rows, Columns, Options>> : DenseShape<double> {
  static constexpr ItemShape shape{Rows, Columns > 1 ? Columns : 0};
  static auto& at(auto& item, std::size_t k) { return item.data()[k % Columns * Rows + k / Columns]; }
};

template <>
struct Dense<Pose3d> : Dense<Eigen::Matrix4d> {};

template <>
struct Dense<Pose2d> : DenseShape<double, 3> {
  static auto& at(auto& pose, std::size_t k) { return *std::array{&pose.x, &pose.y, &pose.theta}[k]; }
};

template <>
struct Dense<Pixel> : DenseShape<double, 2> {
  static auto& at(auto& pixel, std::size_t k) { return k == 0 ? pixel.x : pixel.y; }
};

template <>
struct Dense<StereoMatch> : DenseShape<double, 8> {
  static auto& at(auto& m, std::size_t k) {
    return Dense<Pixel>::at(*std::array{&m.previous_left, &m.previous_right, &m.left, &m.right}[k / 2],
                            k % 2);
  }
};

template <class Item>
concept IsDense = requires { Dense<Item>::shape; };

/// How an array holds one item, or a list of them.
struct Layout {
  ItemShape item;
  bool list;
  bool whole_numbers;
};

/// As numpy.asarray, with NaN for what is masked. Throws what NumPy raises.
nb::object plain_array(nb::handle source, bool whole_numbers);

/// Anything that NumPy can make such an array of, contiguous. It is not valid if there is none.
nb::ndarray<nb::ro> read_array(nb::handle source, const Layout& layout) noexcept;

struct NewArray {
  /// Throws what NumPy raises.
  NewArray(const Layout& layout, std::size_t count);
  /// An attribute's array is a copy, so writing to it must fail instead of being lost.
  nb::handle release(nb::rv_policy policy);

  nb::object array;
  void* data;
};

/// Runs the body of a caster, which reports failure by Python's error indicator.
template <class Body>
nb::handle without_throwing(Body body) noexcept {
  try {
    return body();
  } catch (nb::python_error& error) {
    error.restore();
  } catch (const std::exception& error) {
    PyErr_SetString(PyExc_RuntimeError, error.what());
  }
  return {};
}

}  // namespace surefoot::python

namespace nanobind::detail {

template <class Whole, class Item>
struct DenseCaster {
  using Numbers = surefoot::python::Dense<Item>;
  using Scalar = typename Numbers::Scalar;
  static constexpr surefoot::python::Layout layout{Numbers::shape, !std::is_same_v<Whole, Item>,
                                                   std::is_integral_v<Scalar>};
  NB_TYPE_CASTER(Whole, const_name<layout.whole_numbers>(
                            io_name("numpy.typing.ArrayLike", "numpy.typing.NDArray[numpy.uint64]"),
                            io_name("numpy.typing.ArrayLike", "numpy.typing.NDArray[numpy.float64]")))

  bool from_python(handle source, std::uint32_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    const ndarray<ro> array = read_array(source, layout);
    if (!array.is_valid()) return false;
    if constexpr (layout.list) value.resize(array.shape(0));
    const auto* numbers = static_cast<const Scalar*>(array.data());
    for (Item& item : items_of(value)) {
      for (std::size_t k = 0; k < layout.item.size(); ++k) Numbers::at(item, k) = *numbers++;
    }
    return true;
  }

  static handle from_cpp(const Whole& whole, rv_policy policy, cleanup_list* /*cleanup*/) noexcept {
    return surefoot::python::without_throwing([&] {
      surefoot::python::NewArray result(layout, items_of(whole).size());
      auto* numbers = static_cast<Scalar*>(result.data);
      for (const Item& item : items_of(whole)) {
        for (std::size_t k = 0; k < layout.item.size(); ++k) *numbers++ = Numbers::at(item, k);
      }
      return result.release(policy);
    });
  }

 private:
  static auto items_of(auto& whole) {
    if constexpr (layout.list) {
      return std::span(whole);
    } else {
      return std::span(&whole, 1);
    }
  }
};

template <surefoot::python::IsDense Item>
  requires std::is_class_v<Item>
struct type_caster<Item> : DenseCaster<Item, Item> {};

template <surefoot::python::IsDense Item>
struct type_caster<std::vector<Item>> : DenseCaster<std::vector<Item>, Item> {};

}  // namespace nanobind::detail

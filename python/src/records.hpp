#pragma once

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>

#include <functional>
#include <memory>

#include "views.hpp"

// A struct's fields are listed once. That gives its attributes, keyword constructor, repr, equality and
// pickling.

namespace surefoot::python {

/// Records that live in lists are frozen: Python sees copies of them, to which a write would be lost.
enum class Access { frozen, writable };

class Fields {
 public:
  /// Throws TypeError for a value of the wrong type.
  using Setter = void (*)(void* field, nb::handle value);

  struct Field {
    const char* name;
    std::ptrdiff_t offset;
    Setter set;
  };

  /// Adds the methods that every record has. The fields of a base class come first.
  static std::shared_ptr<Fields> of(nb::handle type, void (*construct)(void*), const Fields* base);

  void add(const Field& field, Access access, const nb::object& getter);

 private:
  void assign(nb::handle self, const Field& field, nb::handle value) const;
  void initialise(nb::handle self, const nb::args& values, const nb::kwargs& named) const;
  [[nodiscard]] nb::dict values_of(nb::handle self) const;

  nb::handle type_;
  std::vector<Field> fields_;
};

/// Where a record's fields start. Throws TypeError unless it is a constructed instance of the type.
char* start_of(nb::handle self, nb::handle type);

/// A list inside a record, whose items are copied one at a time.
struct Items {
  nb::object owner;
  std::function<std::size_t()> size;
  std::function<nb::object(std::size_t)> item;
};

void bind_items(nb::module_& module);

template <class Field>
constexpr bool is_list_of_records = false;
template <class Item>
constexpr bool is_list_of_records<std::vector<Item>> = !IsDense<Item>;

template <class Field>
nb::object getter_at(nb::handle type, std::ptrdiff_t offset) {
  const auto field_of = [type, offset](nb::handle self) {
    return reinterpret_cast<const Field*>(start_of(self, type) + offset);
  };
  if constexpr (is_list_of_records<Field>) {
    return nb::cpp_function(
        [field_of](nb::handle self) -> nb::typed<nb::sequence, typename Field::value_type> {
          const Field* list = field_of(self);
          return nb::steal<nb::sequence>(
              nb::cast(Items{nb::borrow(self), [list] { return list->size(); },
                             [list](std::size_t k) { return nb::cast((*list)[k], nb::rv_policy::copy); }})
                  .release());
        },
        nb::is_method(), nb::is_getter());
  } else {
    // An optional's contents could go away under a reference.
    constexpr bool is_optional = requires(Field field) { field.has_value(); };
    using Result = std::conditional_t<is_optional, Field, const Field&>;
    return nb::cpp_function([field_of](nb::handle self) -> Result { return *field_of(self); },
                            nb::is_method(), nb::is_getter(), nb::rv_policy::reference_internal);
  }
}

template <class Field>
void set_field(void* field, nb::handle value) {
  *static_cast<Field*>(field) = nb::cast<Field>(value);
}

template <class Struct>
std::shared_ptr<Fields>& fields_of() {
  static std::shared_ptr<Fields> fields;
  return fields;
}

template <class Struct, class... Base>
class Record : public nb::class_<Struct, Base...> {
 public:
  Record(nb::module_& module, const char* name, Access access = Access::frozen)
      : nb::class_<Struct, Base...>(module, name), access_(access) {
    const Fields* base = nullptr;
    ((base = fields_of<Base>().get()), ...);
    fields_of<Struct>() = Fields::of(*this, [](void* place) { new (place) Struct(); }, base);
    if constexpr (requires { sample_.validate(); }) this->def("validate", &Struct::validate);
  }

  template <class Field, class Owner>
  Record& field(const char* name, Field Owner::* member) {
    const std::ptrdiff_t offset =
        reinterpret_cast<char*>(&(sample_.*member)) - reinterpret_cast<char*>(&sample_);
    fields_of<Struct>()->add({name, offset, set_field<Field>}, access_, getter_at<Field>(*this, offset));
    return *this;
  }

 private:
  Struct sample_{};
  Access access_;
};

template <class Enum>
void bind_enum(nb::module_& module, const char* name,
               std::initializer_list<std::pair<const char*, Enum>> values) {
  nb::enum_<Enum> type(module, name);
  for (const auto& [label, value] : values) type.value(label, value);
}

}  // namespace surefoot::python

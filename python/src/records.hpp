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

  /// A base class's field that is added again moves to the end of the constructor's arguments.
  void add(const Field& field, const nb::object& getter);

  Access access = Access::frozen;

 private:
  void assign(nb::handle self, const Field& field, nb::handle value) const;
  void initialise(nb::handle self, const nb::args& values, const nb::kwargs& named) const;
  [[nodiscard]] nb::dict values_of(nb::handle self) const;

  nb::handle type_;
  std::vector<Field> fields_;
};

/// Where a record's fields start. Throws TypeError unless it is a constructed instance of the type.
char* start_of(nb::handle self, nb::handle type);

/// A list inside a record, whose items become Python objects one at a time.
struct Items {
  std::size_t size;
  std::function<nb::object(std::size_t)> item;
};

void bind_items(nb::module_& module);

template <class Field>
constexpr bool is_list_of_records = false;
template <class Item>
constexpr bool is_list_of_records<std::vector<Item>> = !IsDense<Item>;

template <class Struct>
std::shared_ptr<Fields>& fields_of() {
  static std::shared_ptr<Fields> fields;
  return fields;
}

template <class Field>
nb::object getter_at(nb::handle type, std::ptrdiff_t offset, Access owner) {
  const auto field_of = [type, offset](nb::handle self) {
    return reinterpret_cast<const Field*>(start_of(self, type) + offset);
  };
  if constexpr (is_list_of_records<Field>) {
    return nb::cpp_function(
        [field_of, owner](nb::handle self) -> nb::typed<nb::sequence, typename Field::value_type> {
          // A frozen record's list cannot change, so it needs no copy.
          const auto copy =
              owner == Access::writable ? std::make_shared<const Field>(*field_of(self)) : nullptr;
          const Field* list = copy ? copy.get() : field_of(self);
          Items items{list->size(), [list, copy, keep = nb::borrow(self)](std::size_t k) {
                        return nb::cast((*list)[k], nb::rv_policy::copy);
                      }};
          return nb::steal<nb::sequence>(nb::cast(std::move(items)).release());
        },
        nb::is_method(), nb::is_getter());
  } else {
    const auto get = [field_of](nb::handle self) -> const Field& { return *field_of(self); };
    // A frozen record must not change under its holder when the field is assigned to.
    if (owner == Access::writable && fields_of<Field>() && fields_of<Field>()->access == Access::frozen)
      return nb::cpp_function(get, nb::is_method(), nb::is_getter(), nb::rv_policy::copy);
    return nb::cpp_function(get, nb::is_method(), nb::is_getter(), nb::rv_policy::reference_internal);
  }
}

template <class Field>
void set_field(void* field, nb::handle value) {
  *static_cast<Field*>(field) = nb::cast<Field>(value);
}

template <class Struct, class... Base>
class Record : public nb::class_<Struct, Base...> {
 public:
  Record(nb::module_& module, const char* name, Access access = Access::frozen)
      : nb::class_<Struct, Base...>(module, name) {
    const Fields* base = nullptr;
    ((base = fields_of<Base>().get()), ...);
    fields_of<Struct>() = Fields::of(*this, [](void* place) { new (place) Struct(); }, base);
    fields_of<Struct>()->access = access;
    if constexpr (requires { sample_.validate(); }) this->def("validate", &Struct::validate);
  }

  template <class Field, class Owner>
  Record& field(const char* name, Field Owner::* member) {
    const std::ptrdiff_t offset =
        reinterpret_cast<char*>(&(sample_.*member)) - reinterpret_cast<char*>(&sample_);
    Fields& fields = *fields_of<Struct>();
    fields.add({name, offset, set_field<Field>}, getter_at<Field>(*this, offset, fields.access));
    return *this;
  }

 private:
  Struct sample_{};
};

template <class Enum>
void bind_enum(nb::module_& module, const char* name,
               std::initializer_list<std::pair<const char*, Enum>> values) {
  nb::enum_<Enum> type(module, name);
  for (const auto& [label, value] : values) type.value(label, value);
}

}  // namespace surefoot::python

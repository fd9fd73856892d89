#include "records.hpp"

#include <algorithm>

namespace surefoot::python {
namespace {

/// Everything that is written in Python about records.
nb::object helper(const char* name) { return nb::module_::import_("surefoot._records").attr(name); }

std::string name_of(nb::handle type) { return nb::cast<std::string>(type.attr("__name__")); }

}  // namespace

char* start_of(nb::handle self, nb::handle type) {
  if (!nb::isinstance(self, type) || !nb::inst_ready(self))
    throw nb::type_error(("this is not a " + name_of(type)).c_str());
  return nb::inst_ptr<char>(self);
}

std::shared_ptr<Fields> Fields::of(nb::handle type, void (*construct)(void*), const Fields* base) {
  auto owner = std::make_shared<Fields>();
  const Fields* fields = owner.get();
  owner->type_ = type;
  if (base != nullptr) owner->fields_ = base->fields_;
  const auto define = [type](const char* name, auto function, const char* signature) {
    nb::cpp_function_def(function, nb::scope(type), nb::name(name), nb::is_method(), nb::sig(signature));
  };
  define(
      "__init__",
      [=](nb::handle self, const nb::args& values, const nb::kwargs& named) {
        if (!nb::isinstance(self, type) || nb::type_info(self.type()) != nb::type_info(type))
          throw nb::type_error("this is another type's constructor");
        construct(nb::inst_ptr<void>(self));
        try {
          nb::inst_mark_ready(self);
          fields->initialise(self, values, named);
        } catch (...) {
          nb::inst_destruct(self);
          throw;
        }
      },
      "def __init__(self, *args, **kwargs) -> None");
  define(
      "_values", [=](nb::handle self) { return fields->values_of(self); },
      "def _values(self) -> dict[str, object]");
  for (const char* name : {"__reduce__", "__repr__", "__eq__", "replace"})
    type.attr(name) = helper("Record").attr(name);
  type.attr("__hash__") = nb::none();
  return owner;
}

void Fields::add(const Field& field, const nb::object& getter) {
  std::erase_if(fields_, [&](const Field& other) { return std::string_view(other.name) == field.name; });
  fields_.push_back(field);
  nb::object setter = nb::none();
  if (access == Access::writable) {
    setter =
        nb::cpp_function([this, field](nb::handle self, nb::handle value) { assign(self, field, value); },
                         nb::is_method(), nb::arg("value").none());
  }
  type_.attr(field.name) =
      nb::handle(reinterpret_cast<PyObject*>(&PyProperty_Type))(getter, setter, nb::none(), "");
}

void Fields::assign(nb::handle self, const Field& field, nb::handle value) const {
  try {
    // nanobind takes NumPy's numbers, but not its booleans.
    const bool is_flag = std::string_view(Py_TYPE(value.ptr())->tp_name).starts_with("numpy.bool");
    field.set(start_of(self, type_) + field.offset, is_flag ? nb::bool_(value) : value);
  } catch (const nb::cast_error&) {
    throw nb::type_error(nb::cast<std::string>(helper("wrong_value")(self, field.name, value)).c_str());
  }
}

void Fields::initialise(nb::handle self, const nb::args& values, const nb::kwargs& named) const {
  const auto refuse = [&](const std::string& cause) {
    throw nb::type_error((name_of(type_) + cause).c_str());
  };
  if (values.size() > fields_.size()) refuse(" has only " + std::to_string(fields_.size()) + " fields");
  for (std::size_t k = 0; k < values.size(); ++k) assign(self, fields_[k], values[k]);
  for (const auto [key, value] : named) {
    const auto name = nb::cast<std::string>(key);
    const auto field = std::ranges::find(fields_, name, &Field::name);
    if (field == fields_.end()) refuse(" has no field " + name);
    if (field < fields_.begin() + values.size()) refuse(" got two values for " + name);
    assign(self, *field, value);
  }
}

nb::dict Fields::values_of(nb::handle self) const {
  nb::dict values;
  for (const Field& field : fields_) values[field.name] = self.attr(field.name);
  return values;
}

void bind_items(nb::module_& module) {
  nb::class_<Items>(module, "_Items")
      .def("__len__", [](const Items& items) { return items.size; })
      .def("_item", [](const Items& items, std::size_t k) {
        if (k >= items.size) throw nb::index_error();
        return items.item(k);
      });
  helper("complete_sequence")(module.attr("_Items"));
}

}  // namespace surefoot::python

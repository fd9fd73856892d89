#include "session.hpp"

namespace surefoot::python {
namespace {

/// A method that takes its turn on the context, since another thread may be inside an update.
template <class Online, class... Arguments, class Work>
auto in_turn(Work work) {
  return [work](InSession<Online>& self, Arguments... arguments) {
    const auto call = [&] { return std::invoke(work, self.solver, arguments...); };
    if constexpr (std::is_void_v<decltype(call())>) {
      self.session->run({}, [&] {
        call();
        return true;
      });
    } else {
      return self.session->run({}, call);
    }
  };
}

template <class Online, class... Items>
void bind_adding(nb::class_<InSession<Online>>& type) {
  (type.def("add", in_turn<Online, const Items&>(nb::overload_cast<const Items&>(&Online::add)), "item"_a),
   ...);
}

template <class Online>
void bind_online(nb::module_& module, const char* name) {
  using Self = InSession<Online>;
  const auto construct = [](Self* self, Session& session, const std::optional<Geodetic>& origin) {
    new (self) Self{&session, Online(session.context, origin)};
  };
  const auto finish = [](Self& self, const OptimizeOptions& options, const PythonProgress& progress) {
    return self.session->run(progress, [&] { return self.solver.finish(self.session->watched(options)); });
  };
  const auto open = [](Session& session, const Path& path) {
    return Self{&session, session.run({}, [&] { return Online::open(session.context, path); })};
  };
  nb::class_<Self> type(module, name,
                        "A pose graph that is solved as it grows. Changes take effect at the next update().");
  type.def("__init__", construct, "context"_a, "origin"_a = nb::none(), nb::keep_alive<1, 2>())
      .def("remove", in_turn<Online, FactorId>(&Online::remove), "factor"_a)
      .def("update", in_turn<Online>(&Online::update))
      .def("pose", in_turn<Online, PoseId>(&Online::pose), "id"_a)
      .def("landmark", in_turn<Online, PoseId>(&Online::landmark), "id"_a)
      .def("covariance", in_turn<Online, PoseId>(&Online::covariance), "id"_a)
      .def("is_kept", in_turn<Online, FactorId>(&Online::is_kept), "factor"_a)
      .def("graph", in_turn<Online>(&Online::graph))
      .def("finish", finish, "options"_a.sig("...") = OptimizeOptions(), nb::kw_only(),
           "progress"_a = nb::none())
      .def("save", in_turn<Online, const Path&>(&Online::save), "path"_a)
      .def_static("open", open, "context"_a, "path"_a, nb::keep_alive<0, 1>());
  bind_adding<Online, typename Online::Edge, typename Online::Prior, typename Online::Sighting,
              typename Online::Vertex, typename Online::Landmark>(type);
}

}  // namespace

void bind_online_graphs(nb::module_& module) {
  Record<OnlineUpdate, Report>(module, "OnlineUpdate")
      .field("rejected", &OnlineUpdate::rejected)
      .field("restored", &OnlineUpdate::restored)
      .field("undetermined", &OnlineUpdate::undetermined);
  bind_online<OnlineGraph2d>(module, "OnlineGraph2d");
  bind_online<OnlineGraph3d>(module, "OnlineGraph3d");
}

}  // namespace surefoot::python

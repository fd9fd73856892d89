#include "session.hpp"

namespace surefoot::python {
namespace {

template <class Graph>
void bind_online(nb::module_& module, const char* name) {
  using Online = OnlineGraph<Graph>;
  using Self = InSession<Online>;
  // Every call takes its turn, since another thread may be inside an update.
  const auto add_factor = [](Self& self, const auto& factor) {
    return self.session->run({}, [&] { return self.solver.add(factor); });
  };
  const auto perform = [](Self& self, const auto& work) {
    self.session->run({}, [&] {
      work();
      return true;
    });
  };
  nb::class_<Self>(module, name,
                   "A pose graph that is solved as it grows. Changes take effect at the next update().")
      .def(
          "__init__",
          [](Self* self, Session& session, const std::optional<Geodetic>& origin) {
            new (self) Self{&session, Online(session.context, origin)};
          },
          "context"_a, "origin"_a = nb::none(), nb::keep_alive<1, 2>())
      .def(
          "add", [=](Self& self, const typename Online::Edge& edge) { return add_factor(self, edge); },
          "item"_a)
      .def(
          "add", [=](Self& self, const typename Online::Prior& prior) { return add_factor(self, prior); },
          "item"_a)
      .def(
          "add",
          [=](Self& self, const typename Online::Sighting& sighting) { return add_factor(self, sighting); },
          "item"_a)
      .def(
          "add",
          [=](Self& self, const typename Online::Vertex& vertex) {
            perform(self, [&] { self.solver.add(vertex); });
          },
          "item"_a)
      .def(
          "add",
          [=](Self& self, const typename Online::Landmark& landmark) {
            perform(self, [&] { self.solver.add(landmark); });
          },
          "item"_a)
      .def(
          "remove", [=](Self& self, FactorId factor) { perform(self, [&] { self.solver.remove(factor); }); },
          "factor"_a)
      .def("update", [](Self& self) { return self.session->run({}, [&] { return self.solver.update(); }); })
      .def(
          "pose",
          [](Self& self, PoseId id) { return self.session->run({}, [&] { return self.solver.pose(id); }); },
          "id"_a)
      .def(
          "landmark",
          [](Self& self, PoseId id) {
            return self.session->run({}, [&] { return self.solver.landmark(id); });
          },
          "id"_a)
      .def(
          "covariance",
          [](Self& self, PoseId id) {
            return self.session->run({}, [&] { return self.solver.covariance(id); });
          },
          "id"_a)
      .def(
          "is_kept",
          [](Self& self, FactorId factor) {
            return self.session->run({}, [&] { return self.solver.is_kept(factor); });
          },
          "factor"_a)
      .def("graph", [](Self& self) { return self.session->run({}, [&] { return self.solver.graph(); }); })
      .def(
          "finish",
          [](Self& self, const OptimizeOptions& options, const PythonProgress& progress) {
            return self.session->run(progress,
                                     [&] { return self.solver.finish(self.session->watched(options)); });
          },
          "options"_a.sig("...") = OptimizeOptions(), nb::kw_only(), "progress"_a = nb::none())
      .def(
          "save", [=](Self& self, const Path& path) { perform(self, [&] { self.solver.save(path); }); },
          "path"_a)
      .def_static(
          "open",
          [](Session& session, const Path& path) {
            return Self{&session, session.run({}, [&] { return Online::open(session.context, path); })};
          },
          "context"_a, "path"_a, nb::keep_alive<0, 1>());
}

}  // namespace

void bind_online_graphs(nb::module_& module) {
  Record<OnlineUpdate, Report>(module, "OnlineUpdate")
      .field("rejected", &OnlineUpdate::rejected)
      .field("restored", &OnlineUpdate::restored)
      .field("undetermined", &OnlineUpdate::undetermined);
  bind_online<PoseGraph2d>(module, "OnlineGraph2d");
  bind_online<PoseGraph3d>(module, "OnlineGraph3d");
}

}  // namespace surefoot::python

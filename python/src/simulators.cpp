#include "session.hpp"

namespace surefoot::python {
namespace {

template <class Result, class Options>
void bind_simulator(nb::module_& module, const char* name, Result (*simulate)(const Options&)) {
  module.def(name, simulate, "options"_a.sig("...") = Options(), WithoutGil());
}

template <class Graph>
void bind_outliers(nb::module_& module) {
  using Vertices = decltype(Graph::vertices);
  module.def("add_outliers", nb::overload_cast<Graph&, const Vertices&, const OutlierOptions&>(add_outliers),
             "graph"_a, "truth"_a, "options"_a.sig("...") = OutlierOptions());
  module.def("add_faults", nb::overload_cast<Graph&, const Vertices&, const FaultOptions&>(add_faults),
             "graph"_a, "truth"_a, "options"_a);
}

void bind_graph_and_scan_simulators(nb::module_& module) {
  bind_enum<OutlierModel>(module, "OutlierModel",
                          {{"random", OutlierModel::random},
                           {"uniform", OutlierModel::uniform},
                           {"local", OutlierModel::local},
                           {"grouped", OutlierModel::grouped}});
  bind_enum<Scene>(module, "Scene",
                   {{"plane", Scene::plane},
                    {"sphere", Scene::sphere},
                    {"piling", Scene::piling},
                    {"round_tunnel", Scene::round_tunnel},
                    {"corridor", Scene::corridor},
                    {"round_tank", Scene::round_tank},
                    {"room", Scene::room},
                    {"dead_end", Scene::dead_end}});
  bind_enum<ScanModel>(module, "ScanModel", {{"sampled", ScanModel::sampled}, {"lidar", ScanModel::lidar}});
  bind_enum<Route>(
      module, "Route",
      {{"pilings", Route::pilings}, {"propeller", Route::propeller}, {"corridors", Route::corridors}});
  Record<SimulateGraphOptions>(module, "SimulateGraphOptions", Access::writable)
      .field("poses", &SimulateGraphOptions::poses)
      .field("translation_noise", &SimulateGraphOptions::translation_noise)
      .field("rotation_noise", &SimulateGraphOptions::rotation_noise)
      .field("seed", &SimulateGraphOptions::seed);
  Record<SimulatedGraph2d>(module, "SimulatedGraph2d")
      .field("graph", &SimulatedGraph2d::graph)
      .field("truth", &SimulatedGraph2d::truth);
  Record<OutlierOptions>(module, "OutlierOptions", Access::writable)
      .field("model", &OutlierOptions::model)
      .field("rate", &OutlierOptions::rate)
      .field("seed", &OutlierOptions::seed);
  Record<FaultOptions>(module, "FaultOptions", Access::writable)
      .field("information_factor", &FaultOptions::information_factor)
      .field("heading_bias", &FaultOptions::heading_bias)
      .field("false_odometry", &FaultOptions::false_odometry)
      .field("priors", &FaultOptions::priors)
      .field("false_prior_rate", &FaultOptions::false_prior_rate)
      .field("seed", &FaultOptions::seed);
  Record<Faults>(module, "Faults").field("edges", &Faults::edges).field("priors", &Faults::priors);
  Record<SimulateScansOptions>(module, "SimulateScansOptions", Access::writable)
      .field("scene", &SimulateScansOptions::scene)
      .field("model", &SimulateScansOptions::model)
      .field("points", &SimulateScansOptions::points)
      .field("noise", &SimulateScansOptions::noise)
      .field("seed", &SimulateScansOptions::seed);
  Record<SimulatedScans>(module, "SimulatedScans")
      .field("target", &SimulatedScans::target)
      .field("source", &SimulatedScans::source)
      .field("T_target_source", &SimulatedScans::T_target_source)
      .field("free_directions", &SimulatedScans::free_directions);
  Record<SimulateRouteOptions>(module, "SimulateRouteOptions", Access::writable)
      .field("route", &SimulateRouteOptions::route)
      .field("laps", &SimulateRouteOptions::laps)
      .field("seed", &SimulateRouteOptions::seed);
  Record<SimulatedRoute>(module, "SimulatedRoute")
      .field("truth", &SimulatedRoute::truth)
      .field("odometry", &SimulatedRoute::odometry)
      .field("scan", &SimulatedRoute::scan)
      .field("mapper", &SimulatedRoute::mapper);
  bind_simulator(module, "simulate_graph_2d", simulate_graph_2d);
  bind_outliers<PoseGraph2d>(module);
  bind_outliers<PoseGraph3d>(module);
  bind_simulator(module, "simulate_scans", simulate_scans);
  bind_simulator(module, "simulate_route", simulate_route);
  module.def("map_error", map_error, "route"_a, "trajectory"_a, WithoutGil());
}

}  // namespace

void bind_simulators(nb::module_& module) {
  bind_graph_and_scan_simulators(module);
  bind_enum<TexturedScene>(module, "TexturedScene",
                           {{"hall", TexturedScene::hall},
                            {"street", TexturedScene::street},
                            {"corridor", TexturedScene::corridor}});
  bind_enum<WrongMatch>(module, "WrongMatch",
                        {{"shifted_view", WrongMatch::shifted_view},
                         {"kept_rows", WrongMatch::kept_rows},
                         {"moving_object", WrongMatch::moving_object}});
  Record<SimulatePlacesOptions>(module, "SimulatePlacesOptions", Access::writable)
      .field("scene", &SimulatePlacesOptions::scene)
      .field("places", &SimulatePlacesOptions::places)
      .field("translation_offset", &SimulatePlacesOptions::translation_offset)
      .field("rotation_offset", &SimulatePlacesOptions::rotation_offset)
      .field("seed", &SimulatePlacesOptions::seed);
  Record<SimulatedPlaces, Places>(module, "SimulatedPlaces").field("truth", &SimulatedPlaces::truth);
  Record<SimulateMatchesOptions>(module, "SimulateMatchesOptions", Access::writable)
      .field("matches", &SimulateMatchesOptions::matches)
      .field("noise", &SimulateMatchesOptions::noise)
      .field("model", &SimulateMatchesOptions::model)
      .field("rate", &SimulateMatchesOptions::rate)
      .field("speed", &SimulateMatchesOptions::speed)
      .field("seed", &SimulateMatchesOptions::seed);
  Record<SimulatedMatches>(module, "SimulatedMatches")
      .field("rig", &SimulatedMatches::rig)
      .field("frame", &SimulatedMatches::frame)
      .field("T_previous_current", &SimulatedMatches::T_previous_current)
      .field("outliers", &SimulatedMatches::outliers);
  bind_simulator(module, "simulate_places", simulate_places);
  bind_simulator(module, "simulate_matches", simulate_matches);
}

}  // namespace surefoot::python

#include "session.hpp"

namespace surefoot::python {

void bind_context(nb::module_& module) {
  const nb::exception<Error> error(module, "Error", PyExc_RuntimeError);
  bind_enum<Backend>(module, "Backend",
                     {{"automatic", Backend::automatic},
                      {"cpu", Backend::cpu},
                      {"cuda", Backend::cuda},
                      {"reference", Backend::reference}});
  bind_enum<Status>(module, "Status",
                    {{"ok", Status::ok},
                     {"ambiguous", Status::ambiguous},
                     {"degenerate", Status::degenerate},
                     {"not_converged", Status::not_converged},
                     {"cancelled", Status::cancelled},
                     {"invalid_input", Status::invalid_input},
                     {"failed", Status::failed}});
  Record<Report>(module, "Report")
      .field("status", &Report::status)
      .field("message", &Report::message)
      .field("warnings", &Report::warnings)
      .field("backend", &Report::backend)
      .field("seconds", &Report::seconds)
      .def_prop_ro("usable", &Report::usable);
  Record<ContextOptions>(module, "ContextOptions", Access::writable)
      .field("backend", &ContextOptions::backend)
      .field("threads", &ContextOptions::threads)
      .field("device", &ContextOptions::device)
      .field("gpu_threshold", &ContextOptions::gpu_threshold);
  Record<Device>(module, "Device")
      .field("index", &Device::index)
      .field("name", &Device::name)
      .field("compute_capability", &Device::compute_capability)
      .field("memory_bytes", &Device::memory_bytes)
      .field("has_timer", &Device::has_timer);
  Record<DeviceList>(module, "DeviceList")
      .field("devices", &DeviceList::devices)
      .field("message", &DeviceList::message);
  Record<KernelCheck>(module, "KernelCheck")
      .field("name", &KernelCheck::name)
      .field("max_error", &KernelCheck::max_error)
      .field("tolerance", &KernelCheck::tolerance)
      .field("passed", &KernelCheck::passed);
  Record<CheckResult, Report>(module, "CheckResult").field("kernels", &CheckResult::kernels);
  nb::class_<Session>(module, "Context",
                      "The backend, threads and buffers that solvers run on. Create one and reuse it.")
      .def(nb::init<const ContextOptions&>(), "options"_a.sig("...") = ContextOptions(), WithoutGil())
      .def_prop_ro("options", [](const Session& session) { return session.options; })
      .def_prop_ro("threads", [](const Session& session) { return session.context.threads(); });
  module.def("version", version);
  module.def("list_devices", list_devices, WithoutGil());
  module.def(
      "check_backend",
      [](Session& session) { return session.run({}, [&] { return check_backend(session.context); }); },
      "context"_a);
  module.def("to_gtsam_order", to_gtsam_order, "matrix"_a);
  module.def("from_gtsam_order", from_gtsam_order, "matrix"_a);
  module.def("to_g2o_information", to_g2o_information, "information"_a);
  module.def("from_g2o_information", from_g2o_information, "information"_a);
}

}  // namespace surefoot::python

NB_MODULE(_core, module) {
  using namespace surefoot::python;
  // Records and their methods refer to each other, and live as long as the process.
  nb::set_leak_warnings(false);
  bind_items(module);
  bind_context(module);
  bind_graphs(module);
  bind_registration(module);
  bind_loop_closure(module);
  bind_stereo(module);
  bind_simulators(module);
}

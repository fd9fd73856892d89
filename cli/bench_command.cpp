#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <map>

#include "commands.hpp"
#include "surefoot/diagnostics.hpp"
#include "workloads.hpp"

namespace surefoot::cli {
namespace {

struct BenchArguments {
  std::string name;  ///< Empty for all.
  int max_batch = 256;
};

/// Runs repeat until this much time has gone by, and the fastest counts.
constexpr double seconds_per_timing = 0.3;
/// The reference is slow, and only its smallest batches are of interest.
constexpr int max_reference_batch = 4;
constexpr int batch_growth = 4;

using Clock = std::chrono::steady_clock;
using Contexts = std::map<Backend, Context>;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/// At least two runs, because the first fills the pools.
double best_time(const Workload& workload, Context& context) {
  double best = HUGE_VAL;
  const Clock::time_point first = Clock::now();
  for (int run = 0; run < 2 || seconds_since(first) < seconds_per_timing; ++run) {
    const Clock::time_point start = Clock::now();
    workload.run(context);
    best = std::min(best, seconds_since(start));
  }
  return best;
}

/// `cpu` always, as the baseline; the others if they are asked for and can be timed.
Contexts timed_contexts(ContextOptions options, Report& report) {
  const Backend asked = options.backend;
  Contexts contexts;
  const auto add = [&](Backend backend) {
    options.backend = backend;
    contexts.emplace(backend, Context(options));
  };
  add(Backend::cpu);
  if (asked == Backend::automatic || asked == Backend::reference) add(Backend::reference);
  if (asked == Backend::cpu || asked == Backend::reference) return contexts;
  const DeviceList found = list_devices();
  if (found.devices.empty() && asked == Backend::automatic) {
    report.message = fmt::format("No GPU: {}.", found.message);
    return contexts;
  }
  add(Backend::cuda);
  if (found.devices.at(options.device).has_timer) {
    report.backend = Backend::cuda;
  } else {
    contexts.erase(Backend::cuda);
    report.message = "There is no GPU timing to compare.";
    report.warnings.emplace_back(
        "The GPU has no timer, as under a simulator, so the cuda backend is not timed.");
  }
  return contexts;
}

/// The first row from which the GPU stays ahead, or null.
Json overtaking_row(const Json& timings) {
  Json row;
  for (auto at = timings.rbegin();
       at != timings.rend() && at->contains("cuda") && (*at)["cuda"] < (*at)["cpu"]; ++at) {
    row = *at;
  }
  return row;
}

std::string timing_table(const Json& timings, const Contexts& contexts) {
  std::string table = fmt::format("{:>8}{:>12}", "batch", "size");
  for (const auto& entry : contexts) table += fmt::format("{:>12}", to_string(entry.first));
  for (const Json& row : timings) {
    table += fmt::format("\n{:>8}{:>12}", row["batch"].get<int>(), row["size"].get<std::size_t>());
    for (const auto& entry : contexts) {
      const std::string name(to_string(entry.first));
      table += row.contains(name) ? fmt::format("{:>12.2f}", 1e3 * row[name].get<double>())
                                  : fmt::format("{:>12}", "-");
    }
  }
  return table;
}

int bench_hot_path(const CommonArguments& common, const HotPath& path, int max_batch, Contexts& contexts,
                   Report report) {
  const Clock::time_point start = Clock::now();
  const ProgressCallback progress = progress_bar();
  Json timings = Json::array();
  for (int batch = 1; batch <= max_batch; batch *= batch_growth) {
    if (progress) progress({path.name, std::log(batch) / std::log(batch_growth * max_batch)});
    const Workload workload = path.make(batch);
    Json row = {{"batch", batch}, {"size", workload.size}};
    for (auto& [backend, context] : contexts) {
      if (backend == Backend::reference && batch > max_reference_batch) continue;
      row[std::string(to_string(backend))] = best_time(workload, context);
    }
    timings.push_back(row);
  }
  report.seconds = seconds_since(start);
  const Json overtakes = overtaking_row(timings);
  if (!overtakes.is_null()) {
    report.message = fmt::format("The GPU is faster from a batch of {}: use --gpu-threshold {}.",
                                 overtakes["batch"].get<int>(), overtakes["size"].get<std::size_t>());
  } else if (contexts.contains(Backend::cuda)) {
    report.message = "The GPU does not overtake the CPU at these sizes.";
  }
  const int threads = contexts.at(Backend::cpu).threads();
  const Json details = {{"hot_path", path.name},
                        {"threads", threads},
                        {"timings", timings},
                        {"gpu_threshold", overtakes.is_null() ? Json() : overtakes["size"]}};
  return print_outcome(
      common, report, details,
      fmt::format("{}: {}; milliseconds a batch, transfers included; CPU threads: {}\n{}\n{}\n", path.name,
                  path.problem, threads, timing_table(timings, contexts), report.message));
}

void declare_bench(CLI::App& command, BenchArguments& a) {
  std::vector<std::string> names;
  for (const HotPath& path : hot_paths()) names.emplace_back(path.name);
  command.add_option("NAME", a.name, "One hot path (default: all)")->check(CLI::IsMember(names));
  command.add_option("--max-batch", a.max_batch, "Batches grow fourfold up to this size")
      ->check(CLI::Range(1, 1 << 16).description(""))
      ->capture_default_str();
}

int run_bench(const CommonArguments& common, const BenchArguments& arguments) {
  Report report;
  report.status = Status::ok;
  report.message = "No GPU timing was asked for.";
  warn_of_no_plot(common, "bench", report);
  Contexts contexts = timed_contexts(common.context, report);
  int status = exit_usable;
  for (const HotPath& path : hot_paths()) {
    if (!arguments.name.empty() && arguments.name != path.name) continue;
    status = std::max(status, bench_hot_path(common, path, arguments.max_batch, contexts, report));
  }
  return status;
}

}  // namespace

Runner bench_command(CLI::App& command) { return bind_command(command, declare_bench, run_bench); }

}  // namespace surefoot::cli

#include "gpusim/core/simulator.hpp"

#include <cstdio>
#include <utility>

#include "gpusim/core/process.hpp"

namespace gpusim {
namespace {

// The values of cudaStreamLegacy and cudaStreamPerThread.
constexpr Address legacy_stream_handle = 1;
constexpr Address per_thread_stream_handle = 2;

}  // namespace

Simulator& Simulator::instance() {
  // Never destroyed: the destructors of other libraries still call the runtime.
  static auto* const only = new Simulator;
  return *only;
}

Simulator::Simulator() {
  record_faults_of("environment", [&] { settings = environment_ = settings_from_environment(); });
  explain_host_access(memory);
}

void Simulator::record_faults_of(const char* name, const std::function<void()>& body) {
  try {
    body();
    return;
  } catch (const FaultError& error) {
    faults_.push_back({error.kind(), error.within(name).what()});
  } catch (const std::exception& error) {
    faults_.push_back({FaultKind::unsupported, fmt::format("{}: simulator error: {}", name, error.what())});
  }
  fmt::print(stderr, "gpusim: fault: {}\n", faults_.back().message);
  streams.abandon();
}

Outcome Simulator::call(const ApiCall& api, const std::function<void()>& body) {
  const auto held = lock();
  ++totals.fallible_calls;
  if (api.counter) ++(totals.*api.counter);
  const bool injected = settings.injection.strikes(api.kind);
  if (api.always_runs || (!injected && faults_.empty())) record_faults_of(api.name, body);
  return {injected, sticky_fault()};
}

std::optional<FaultKind> Simulator::sticky_fault() const {
  return faults_.empty() ? std::nullopt : std::optional(faults_.front().kind);
}

int& Simulator::current_device() {
  thread_local int device = 0;
  return device;
}

void Simulator::check_device(std::string_view what, int owner) {
  if (owner == current_device()) return;
  fail(FaultKind::wrong_device, "a {} of device {} is used while device {} is current", what, owner,
       current_device());
}

std::shared_ptr<Stream> Simulator::stream(const void* handle) {
  if (address_of(handle) <= legacy_stream_handle) return streams.default_stream(current_device());
  support_only(address_of(handle) != per_thread_stream_handle,
               "the legacy default stream and created streams");
  std::shared_ptr<Stream> found = handles.get<Stream>(handle);
  check_device(Stream::kind, found->device);
  return found;
}

void Simulator::enqueue(const void* stream_handle, std::string name,
                        std::function<void(const DeviceView&)> work) {
  const DeviceView view(memory, current_device());
  streams.enqueue(stream(stream_handle), [view, name = std::move(name), work = std::move(work)] {
    try {
      work(view);
    } catch (const FaultError& error) {
      throw error.within(name);
    }
  });
}

bool Simulator::finish_process() {
  const auto held = lock();
  record_faults_of("exit", [&] { streams.finish(); });
  if (settings.print_counters) print_counters(totals);
  print_profiles(profiles);

  std::vector<std::string> leaks = memory.live();
  for (std::string& handle : handles.live()) leaks.push_back(std::move(handle));
  for (const std::string& leak : leaks) fmt::print(stderr, "gpusim: leak: {}\n", leak);
  for (const Fault& fault : faults_) fmt::print(stderr, "gpusim: unclaimed fault: {}\n", fault.message);
  return leaks.empty() && faults_.empty();
}

Counters Simulator::counters() {
  const auto held = lock();
  Counters now = totals;
  now.live_allocations = memory.live().size();
  now.live_handles = handles.live().size();
  return now;
}

void Simulator::reset_counters() {
  const auto held = lock();
  totals = {};
}

void Simulator::reset() {
  const auto held = lock();
  totals = {};
  settings = environment_;
  settings.injection = {};
}

void Simulator::inject_failure(Call kind, std::uint64_t nth, Repeat repeat) {
  const auto held = lock();
  settings.injection = {kind, nth, repeat};
}

bool Simulator::failure_fired() {
  const auto held = lock();
  return settings.injection.fired();
}

void Simulator::set_memory_size(std::size_t bytes_per_device) {
  const auto held = lock();
  settings.memory_size = bytes_per_device;
}

void Simulator::set_device_count(int count) {
  const auto held = lock();
  settings.device_count = count;
}

void Simulator::set_seed(std::uint64_t seed) {
  const auto held = lock();
  settings.seed = seed;
}

std::vector<Fault> Simulator::take_faults() {
  const auto held = lock();
  return std::exchange(faults_, {});
}

}  // namespace gpusim

extern "C" gpusim::Control* gpusim_control() { return &gpusim::simulator(); }

#pragma once

#include <chrono>
#include <cmath>
#include <functional>
#include <string>

namespace surefoot::bench {

inline double fastest_of(int repeats, const std::function<void()>& work) {
  double best = HUGE_VAL;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::fmin(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

// Of one core, with the vector instructions that the library picks.
double peak_float_operations_per_second();
double peak_bytes_per_second();

void print_roofline();
void print_batch(const std::string& solver, int scale, int count, int threads, bool on_gpu);

}  // namespace surefoot::bench

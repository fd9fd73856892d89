#pragma once

#include <fstream>
#include <string>

namespace surefoot::bench {

/// Of this process so far. Unlike getrusage, this does not start from the parent's peak.
inline double peak_megabytes() {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> kilobytes;
  }
  return kilobytes / 1024;
}

}  // namespace surefoot::bench

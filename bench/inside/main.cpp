#include <cstdio>
#include <exception>

#include "bench/inside/inside.hpp"

/// With no arguments, the roofline. Otherwise: SOLVER SCALE COUNT THREADS [cuda].
int main(int argc, char** argv) try {
  if (argc < 5) {
    surefoot::bench::print_roofline();
  } else {
    surefoot::bench::print_batch(argv[1], std::stoi(argv[2]), std::stoi(argv[3]), std::stoi(argv[4]),
                                 argc > 5);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 2;
}

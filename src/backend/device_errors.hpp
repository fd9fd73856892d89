#pragma once

#include "surefoot/report.hpp"

namespace surefoot {

/// A GPU is there but a call on it failed, or it has too little memory.
class DeviceError : public Error {
 public:
  using Error::Error;
};

/// There is no driver, no module or no GPU: an ordinary state of a machine, not a failure.
class NoDevice : public Error {
 public:
  using Error::Error;
};

}  // namespace surefoot

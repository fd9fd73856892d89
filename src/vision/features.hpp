#pragma once

#include "loop_closure/vision.hpp"

namespace surefoot::loop {

const Vision& opencv_vision();

}  // namespace surefoot::loop

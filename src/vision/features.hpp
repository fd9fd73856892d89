#pragma once

#include "place/vision.hpp"

namespace surefoot::loop {

const Vision& opencv_vision();

}  // namespace surefoot::loop

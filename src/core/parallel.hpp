#pragma once

#include <cstddef>
#include <functional>

namespace surefoot {

/// Calls body(0) to body(count - 1) on the threads of the context whose call is running.
/// Bodies write to separate places, so the result cannot depend on the schedule.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

/// The number of those threads.
std::size_t thread_count();

/// For a thread that belongs to no context: from here on, its loops run on it alone.
void stay_on_this_thread();

}  // namespace surefoot

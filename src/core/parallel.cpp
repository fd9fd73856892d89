#include "core/parallel.hpp"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

namespace surefoot {
namespace {

thread_local bool works_alone = false;

}  // namespace

std::size_t thread_count() { return works_alone ? 1 : tbb::this_task_arena::max_concurrency(); }

void stay_on_this_thread() { works_alone = true; }

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  if (count <= 1 || thread_count() == 1) {
    for (std::size_t index = 0; index < count; ++index) body(index);
    return;
  }
  // Items are whole problems of unequal size, so each is a task of its own. Isolation keeps a thread that
  // waits here from starting another problem; a separate task group keeps an exception in an outer loop from
  // cancelling this loop's remaining items.
  tbb::this_task_arena::isolate([&] {
    tbb::task_group_context group(tbb::task_group_context::isolated);
    tbb::parallel_for(std::size_t{0}, count, body, tbb::simple_partitioner(), group);
  });
}

}  // namespace surefoot

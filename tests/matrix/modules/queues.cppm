// Exports every class, as a project that uses modules would.
module;
#include <simd_quickheap/parallel_queue.hpp>
#include <simd_quickheap/simd_quickheap.hpp>
export module queues;

export namespace sqh {
using sqh::addressable_queue;
using sqh::indexed_queue;
using sqh::largest_first;
using sqh::parallel_queue;
using sqh::priority_queue;
using sqh::reversed;
using sqh::simd_quickheap;
using sqh::smallest_first;
using sqh::top_k;
}  // namespace sqh

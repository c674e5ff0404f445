// What a program gets at plain -O2: from a one-word port, from naming its key, and on numbers.
#include <functional>
#include <queue>
#include <simd_quickheap/simd_quickheap.hpp>
#include <vector>

#include "record.hpp"

namespace bench {
namespace {

template <class Queue>
void add(plan& all, const char* subject, const char* queue) {
    for (const workload& work : paper_workloads) {
        for (const int size : all.log_sizes(20, 20)) {
            add_timing<Queue, typename Queue::value_type>(
                all, {"headline", subject, work.name, size, queue}, work);
            all.trials.back().laps = size <= 15 ? 24 : 12;
        }
    }
}

}  // namespace

void add_headline(plan& all) {
    using event = record<double, 16>;
    using std::int64_t;
    add<std::priority_queue<event, std::vector<event>, later>>(all, "16-byte struct",
                                                               names::standard);
    add<sqh::priority_queue<event, std::vector<event>, later>>(
        all, "16-byte struct", "one-word port, hand-written comparator");
    add<sqh::simd_quickheap<event, sqh::smallest_first<&event::key>>>(all, "16-byte struct",
                                                                      "key named");
    add<std::priority_queue<int64_t, std::vector<int64_t>, std::greater<>>>(all, "64-bit integer",
                                                                            names::standard);
    add<sqh::priority_queue<int64_t, std::vector<int64_t>, std::greater<>>>(
        all, "64-bit integer", "one-word port, std::greater");
}

}  // namespace bench

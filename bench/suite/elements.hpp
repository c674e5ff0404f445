// Times the queue beside std::priority_queue on one element type.
#pragma once

#include <initializer_list>
#include <queue>
#include <simd_quickheap/simd_quickheap.hpp>
#include <vector>

#include "workloads.hpp"

namespace bench {

template <class T, class Compare>
void add_element(plan& all, const char* subject) {
    for (const workload& work : {constant_size, heap_sort, falling}) {
        for (const int size : all.log_sizes(20, 22)) {
            if (size == 20 && !all.full && work.calls != shape::hold) continue;
            add_timing<std::priority_queue<T, std::vector<T>, Compare>, T>(
                all, {"elements", subject, work.name, size, names::standard}, work);
            add_timing<sqh::simd_quickheap<T, Compare>, T>(
                all, {"elements", subject, work.name, size, names::ours}, work);
        }
    }
}

}  // namespace bench

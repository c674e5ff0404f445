// What the benchmarks of everyday patterns share.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <queue>
#include <simd_quickheap/simd_quickheap.hpp>
#include <utility>
#include <vector>

#include "workloads.hpp"

namespace bench::patterns {

// Calls in one lap.
inline constexpr int calls = 1 << 17;

template <class T, class Compare = std::greater<>>
using ours = sqh::simd_quickheap<T, Compare>;

// With the pop that returns the element.
template <class T, class Compare = std::greater<>>
struct standard : std::priority_queue<T, std::vector<T>, Compare> {
    using base = std::priority_queue<T, std::vector<T>, Compare>;
    using base::base;

    T pop() {
        T departing = std::move(this->c.front());
        base::pop();
        return departing;
    }
};

// Times the work, which adds what it pops to a checksum.
template <class Work>
lap timed(int count, Work work) {
    std::uint64_t checksum = 0;
    const clock::time_point start = clock::now();
    work([&](auto key) { checksum = 3 * checksum + static_cast<std::uint64_t>(key); });
    return {nanoseconds(clock::now() - start) / count, checksum};
}

using experiment = lap (*)(int size, std::uint64_t seed);

inline void add(plan& all, const char* what, const char* against, experiment usual,
                experiment tested, std::initializer_list<int> sizes) {
    for (const int size : sizes) {
        for (const experiment run : {usual, tested}) {
            all.trials.push_back(
                {{"patterns", what, against, size, run == usual ? "before" : "after"},
                 8,
                 [=](std::uint64_t seed) { return run(size, seed); }});
        }
    }
}

}  // namespace bench::patterns

// Compiled three times, each with its own -m flags and its own name for SIMULATE.
#include "hot.hpp"

#include <simd_quickheap/simd_quickheap.hpp>

report SIMULATE(int events) {
    sqh::simd_quickheap<double> times;
    for (int i = 0; i < 1000; ++i) times.push(i);
    for (int i = 0; i < events; ++i) times.push(times.pop() + 1000);
    return {decltype(times)::kernel, times.top()};
}

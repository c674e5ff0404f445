// A build without flags already picks its kernel at run time. This one compiles a hot function once
// more, with AVX-512 for all its code. A struct that holds a queue may pass between the two builds.
#pragma once

#include <simd_quickheap/simd_quickheap.hpp>

struct simulation {
    sqh::simd_quickheap<double> times;
};

// Each returns the kernel that it ran on.
sqh::isa simulate_baseline(simulation& state, int events);
sqh::isa simulate_avx512(simulation& state, int events);

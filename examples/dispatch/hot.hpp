// A build without flags already picks AVX2 at run time. To reach AVX-512 too, compile the hot
// function once more. A struct that holds a queue may pass between the two builds.
#pragma once

#include <simd_quickheap/simd_quickheap.hpp>

struct simulation {
    sqh::simd_quickheap<double> times;
};

// Each returns the kernel that it ran on.
sqh::isa simulate_baseline(simulation& state, int events);
sqh::isa simulate_avx512(simulation& state, int events);

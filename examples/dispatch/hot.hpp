// The hot function, declared once for each instruction set. Only plain data may cross this
// boundary: a queue built for one instruction set is another type in the others.
#pragma once

#include <simd_quickheap/isa.hpp>

struct report {
    sqh::isa kernel;
    double end_time;
};

report simulate_baseline(int events);
report simulate_avx2(int events);
report simulate_avx512(int events);

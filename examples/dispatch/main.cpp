// One binary for many CPUs: it picks a build of its hot function at start-up. This file takes no -m
// flag, and is linked first.
#include <iostream>

#include "hot.hpp"

int main() {
    const auto simulate = __builtin_cpu_supports("avx512f") ? simulate_avx512
                          : __builtin_cpu_supports("avx2")  ? simulate_avx2
                                                            : simulate_baseline;
    const report result = simulate(50'000);
    std::cout << "kernel " << sqh::to_string(result.kernel) << ", end time " << result.end_time
              << '\n';
}

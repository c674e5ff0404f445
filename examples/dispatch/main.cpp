// Takes no -m flag, and is linked first.
#include <iostream>

#include "hot.hpp"

int main() {
    simulation state;
    for (int i = 0; i < 1000; ++i) state.times.push(i);
    const auto simulate = __builtin_cpu_supports("avx512f") ? simulate_avx512 : simulate_baseline;
    const sqh::isa kernel = simulate(state, 50'000);
    std::cout << "kernel " << sqh::to_string(kernel) << ", end time " << state.times.top() << '\n';
}

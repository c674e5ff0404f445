// Compiled twice, each time with its own flags and its own name for SIMULATE.
#include "hot.hpp"

sqh::isa SIMULATE(simulation& state, int events) {
    for (int i = 0; i < events; ++i) state.times.push(state.times.pop() + 1000);
    return decltype(state.times)::active_kernel();
}

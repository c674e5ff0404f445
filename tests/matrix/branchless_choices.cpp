// Optimised by clang, a condition may reach inline assembly with garbage in its upper bits. A
// choice without a branch then goes wrong. That shows in the pivots, since random keys otherwise
// need no guaranteed one.
#include <cstdio>
#include <random>
#include <simd_quickheap/queue.hpp>
#include <string_view>

namespace {

struct event {
    double time;
    long id;
};

struct counting : sqh::kernel_traits<> {
    static inline int guaranteed_pivots = 0;
    static void took(std::string_view way) noexcept {
        guaranteed_pivots += way == "guaranteed_pivot" ? 1 : 0;
    }
};

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape)
    std::mt19937 random(1);
    sqh::simd_quickheap<event, sqh::smallest_first<&event::time>, std::allocator<event>, counting>
        events;
    for (long id = 0; id < 1000; ++id) events.push({static_cast<double>(random()), id});
    for (long id = 0; id < 2'000'000; ++id)
        events.push({events.pop().time + static_cast<double>(random()), id});
    std::printf("%d guaranteed pivots\n", counting::guaranteed_pivots);
    return counting::guaranteed_pivots == 0 ? 0 : 1;
}

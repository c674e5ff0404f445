// Holds a few queues for gdb to print.
#include <simd_quickheap/simd_quickheap.hpp>

[[gnu::noinline]] void inspect_here() {}

int main() {
    const sqh::simd_quickheap<int> none;
    const sqh::simd_quickheap<int> few{3, 1, 2};
    sqh::priority_queue<int> many;
    for (int i = 0; i < 1000; ++i) many.push(i * 37 % 1000);
    many.pop();
    inspect_here();
    return static_cast<int>(none.size());
}

// Prints the library's version and the kernel that it got, if the queue works.
#include <cstdio>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>

#ifdef SIMD_QUICKHEAP_XSIMD
constexpr const char* basis = " on xsimd";
#else
constexpr const char* basis = "";
#endif

#ifdef EVERY_CLASS
#include <simd_quickheap/parallel_queue.hpp>
#include <thread>

// Hands one number through the other five classes.
static int relay(int number) {
    sqh::priority_queue<int> adapter;
    adapter.push(number);
    sqh::indexed_queue<int> by_id;
    by_id.set(0, adapter.top());
    sqh::addressable_queue<int, int> by_handle;
    by_handle.push(by_id.pop().key, 0);
    sqh::parallel_queue<int> shared(2);
    shared.push(by_handle.pop().key);
    sqh::top_k<int> best(1);
    std::thread([&] { best.push(shared.make_worker().next().value_or(0)); }).join();
    return best.worst();
}
#endif

int main() {
#ifdef EVERY_CLASS
    if (relay(7) != 7) return 1;
#endif
    sqh::simd_quickheap<int> queue;
    for (int i = 0; i < 1000; ++i) queue.push(i * 37 % 1000);
    for (int i = 0; i < 1000; ++i) {
        if (queue.pop() != i) return 1;
    }
    std::printf("%d.%d.%d %s%s\n", SIMD_QUICKHEAP_VERSION_MAJOR, SIMD_QUICKHEAP_VERSION_MINOR,
                SIMD_QUICKHEAP_VERSION_PATCH,
                std::string(sqh::to_string(decltype(queue)::kernel)).c_str(), basis);
}

// Prints the library's version and the kernel that it got, if the queue works.
#include <cstdio>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>

int main() {
    sqh::simd_quickheap<int> queue;
    for (int i = 0; i < 1000; ++i) queue.push(i * 37 % 1000);
    for (int i = 0; i < 1000; ++i) {
        if (queue.pop() != i) return 1;
    }
    std::printf("%d.%d.%d %s\n", SIMD_QUICKHEAP_VERSION_MAJOR, SIMD_QUICKHEAP_VERSION_MINOR,
                SIMD_QUICKHEAP_VERSION_PATCH,
                std::string(sqh::to_string(decltype(queue)::kernel)).c_str());
}

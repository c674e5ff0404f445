// Prints the library's version and the kernel that it got, if the queue works.
#include <cstdio>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>

#ifdef SIMD_QUICKHEAP_XSIMD
constexpr const char* basis = " on xsimd";
#else
constexpr const char* basis = "";
#endif

int main() {
    sqh::simd_quickheap<int> queue;
    for (int i = 0; i < 1000; ++i) queue.push(i * 37 % 1000);
    for (int i = 0; i < 1000; ++i) {
        if (queue.pop() != i) return 1;
    }
    std::printf("%d.%d.%d %s%s\n", SIMD_QUICKHEAP_VERSION_MAJOR, SIMD_QUICKHEAP_VERSION_MINOR,
                SIMD_QUICKHEAP_VERSION_PATCH,
                std::string(sqh::to_string(decltype(queue)::kernel)).c_str(), basis);
}

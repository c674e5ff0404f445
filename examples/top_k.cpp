// The k greatest values of a stream, in O(k) memory. The top is the least of those kept.
#include <cstddef>
#include <cstdint>
#include <iostream>
#include <simd_quickheap/simd_quickheap.hpp>
#include <vector>

int main() {
    constexpr std::size_t k = 5;
    constexpr std::int64_t length = 1'000'003;

    sqh::simd_quickheap<std::int64_t> kept;
    for (std::int64_t i = 0; i < length; ++i) {
        const std::int64_t value = i * 7919 % length;  // each number below the length, shuffled
        if (kept.size() < k) {
            kept.push(value);
        } else if (value > kept.top()) {
            kept.replace_top(value);
        }
    }

    std::vector<std::int64_t> greatest(kept.size());
    kept.pop_n(k, greatest.rbegin());
    for (const std::int64_t value : greatest) std::cout << value << '\n';
}

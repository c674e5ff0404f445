// An optimised build copies some large elements word by word. Each must arrive whole.
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <numeric>
#include <simd_quickheap/simd_quickheap.hpp>

namespace {

template <class Word, std::size_t Words>
struct record {
    static record with_key(std::size_t number) {
        record made{static_cast<Word>(number), {}};
        std::iota(made.payload.begin(), made.payload.end(), static_cast<Word>(~made.key / 3));
        return made;
    }
    bool operator==(const record&) const = default;

    Word key;
    std::array<Word, Words - 1> payload;
};

template <class Word, std::size_t Words>
bool arrives_whole() {
    using element = record<Word, Words>;
    constexpr std::size_t keys = 1000;
    sqh::simd_quickheap<element, sqh::smallest_first<&element::key>> queue;
    for (std::size_t i = 0; i < keys; ++i) queue.push(element::with_key(i * 7 % keys));
    for (std::size_t key = 0; key < keys; ++key) {
        queue.push(queue.top());
        for (int copy = 0; copy < 2; ++copy) {
            if (queue.pop() == element::with_key(key)) continue;
            std::printf("%zu bytes: a wrong pop at key %zu\n", sizeof(element), key);
            return false;
        }
    }
    return queue.empty();
}

}  // namespace

// The shortest and the longest that are copied by words.
int main() {
    return arrives_whole<std::uint32_t, 17>() && arrives_whole<std::uint64_t, 32>() ? 0 : 1;
}

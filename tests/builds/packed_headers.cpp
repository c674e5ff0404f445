// Packing must not reach the library: neither a user's around our header, nor that of the standard
// classes, which Microsoft packs to 8 bytes.
#include <cstddef>
#include <cstdint>
#if __has_include(<bits/stl_algobase.h>)
#pragma pack(push, 8)
#include <array>
#include <utility>
#pragma pack(pop)
#endif

#pragma pack(push, 1)
#include <simd_quickheap/simd_quickheap.hpp>
struct still_packed {
    char first;
    int second;
};
#pragma pack(pop)

static_assert(sizeof(still_packed) == 1 + sizeof(int));
static_assert(alignof(sqh::simd_quickheap<int>) == alignof(std::max_align_t));

namespace {

bool all_aligned = true;

struct alignas(32) wide_key {
    bool operator<(const wide_key& other) const {
        const volatile auto address = reinterpret_cast<std::uintptr_t>(this);
        all_aligned &= address % alignof(wide_key) == 0;
        return number < other.number;
    }
    int number;
};

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape)
    sqh::simd_quickheap<int> numbers;
    sqh::indexed_queue<wide_key> by_id;
    for (int i = 0; i < 1000; ++i)
        numbers.push(i * 37 % 1000), by_id.set(by_id.size(), {i * 37 % 1000});
    for (int i = 0; i < 1000; ++i) {
        if (numbers.pop() != i || by_id.pop().key.number != i) return 1;
    }
    return all_aligned ? 0 : 1;
}

// g++ inlines a push even where its usual limits would refuse, as for an element with many fields.
#include <array>
#include <cstddef>
#include <cstdio>
#include <simd_quickheap/simd_quickheap.hpp>

namespace {

// The constructor runs inside the push, so it sees a constant only if the push was inlined.
template <class Key, std::size_t Fields>
struct event {
    [[gnu::always_inline]] event(Key when, int tag)
        : time(when), was_inlined(__builtin_constant_p(tag)), fields{tag} {}

    Key time;
    int was_inlined;
    std::array<int, Fields> fields;
};

template <class Key, std::size_t Fields>
[[gnu::noinline]] bool is_inlined() {
    using element = event<Key, Fields>;
    sqh::simd_quickheap<element, sqh::smallest_first<&element::time>> queue;
    // Several calls, since g++ inlines any function that is called once.
    for (int round = 0; round < 100; ++round) {
        queue.emplace(static_cast<Key>(round), 1);
        queue.emplace(static_cast<Key>(round * 7 % 100), 2);
        queue.emplace(static_cast<Key>(round * 9 % 100), 3);
    }
    int calls = 0;
    for (const element& each : queue) calls += each.was_inlined != 0 ? 0 : 1;
    std::printf("%zu bytes: %d pushes were not inlined\n", sizeof(element), calls);
    return calls == 0;
}

}  // namespace

int main() {
    return is_inlined<float, 10>() && is_inlined<double, 13>() ? 0 : 1;
}

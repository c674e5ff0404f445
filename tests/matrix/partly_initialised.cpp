// For valgrind and MemorySanitizer. Padding and unused payloads stay uninitialised, as a program
// may leave them; all that is read was written, so neither tool should speak.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <simd_quickheap/simd_quickheap.hpp>
#include <utility>
#include <vector>

namespace {

template <class Key, class Payload>
struct record {
    Key key;
    bool has_payload;
    Payload payload;
};

template <class Key, class Payload>
[[gnu::noinline]] void set(record<Key, Payload>& element, int number) {
    element.key = static_cast<Key>(number);
    element.has_payload = number % 2 == 0;
    if (element.has_payload) element.payload = 1;
}

template <class Key, class Payload>
[[gnu::noinline]] bool is_whole(const record<Key, Payload>& element) {
    return !element.has_payload || element.payload == 1;
}

template <class First, class Second>
void set(std::pair<First, Second>& element, int number) {
    element = {static_cast<First>(number % 50), number};
}

template <class Number>
void set(Number& element, int number) {
    element = static_cast<Number>(number);
}

bool is_whole(const auto& element) {
    return element == element;  // NOLINT(misc-redundant-expression): reads it
}

template <class T, class Compare = sqh::smallest_first<>>
void exercise() {
    std::uint32_t state = 1;
    const auto draw = [&] {
        state = state * 1664525U + 1013904223U;
        T element;
        set(element, static_cast<int>(state >> 16U) - 10'000);
        return element;
    };
    const auto pop = [](auto& queue) {
        if (!is_whole(queue.pop())) std::abort();
    };
    for (const std::size_t size : {3U, 7U, 12U, 20U, 40U, 70U, 200U, 3000U}) {
        sqh::simd_quickheap<T, Compare> queue;
        for (std::size_t i = 0; i < size; ++i) queue.push(draw());
        for (std::size_t i = 0; i < 3 * size; ++i) pop(queue), queue.push(draw());
        std::vector<T> range;
        while (range.size() < size) range.push_back(draw());
        queue.push_range(range);
        while (!queue.empty()) pop(queue);
    }
}

template <class T>
void exercise_by_key() {
    exercise<T, sqh::largest_first<&T::key>>();
}

}  // namespace

int main() {
    exercise<int>();
    exercise<short>();
    exercise<double>();
    exercise<std::pair<float, int>>();
    exercise<std::pair<double, int>>();
    exercise_by_key<record<float, std::int16_t>>();
    exercise_by_key<record<std::int64_t, std::int32_t>>();
    std::puts("passed");
}

// Removes the elements that a predicate predicate from a range.
#pragma once

#include <cstddef>
#include <utility>

#include "failure.hpp"
#include "plain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Keeps the other elements in order, and moves `last` back to their end. If the predicate throws,
// the elements that it has condemned so far are gone, and all others are kept.
//
// With a Step of -1 the range runs downwards, from the element before `first`.
template <int Step, class Memory, class T, class Predicate>
void erase_from(Memory& memory, T* first, T*& last, Predicate& predicate) {
    constexpr int at = Step < 0 ? -1 : 0;
    T* kept_end = first;
    const auto keep = [&] {
        if (kept_end != first) memory.assign(kept_end + at, first[at]);
        kept_end += Step;
    };
    const auto close_gap = [&] {
        for (; first != last; first += Step) keep();
        while (last != kept_end) memory.destroy((last -= Step) + at);
    };
    detail::and_finally(
        [&] {
            for (; first != last; first += Step) {
                if constexpr (cheap_to_copy<T>) {
                    // Without a branch on the verdict, so that the predicate's cache misses
                    // overlap.
                    const bool kept = !predicate(first[at]);
                    const T element(std::as_const(first[at]));
                    detail::put(kept_end + at, element);
                    kept_end += Step * std::ptrdiff_t{kept};
                } else if (!predicate(first[at])) {
                    keep();
                }
            }
        },
        close_gap);
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

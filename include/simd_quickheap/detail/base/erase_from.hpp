// Removes elements from a range of live ones.
#pragma once

#include "failure.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Keeps the order of the rest, and moves `last` back to their end. If the predicate throws, what
// it has condemned so far is gone and all else is kept.
//
// With a Step of -1 the range runs downwards, from the element before `first`.
template <int Step, class Memory, class T, class Predicate>
void erase_from(Memory& memory, T* first, T*& last, Predicate& condemns) {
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
    detail::on_failure(
        [&] {
            for (; first != last; first += Step) {
                if (!condemns(first[at])) keep();
            }
        },
        close_gap);
    close_gap();
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

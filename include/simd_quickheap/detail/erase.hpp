// Removes elements from a range of live ones.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>

#include "compiler.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Keeps the order of the rest, and moves `last` back to their end. If the predicate throws, what
// it has condemned so far is gone and all else is kept.
template <class Memory, class Iterator, class Predicate>
void erase_from(Memory& elements, Iterator first, Iterator& last, Predicate& condemns) {
    Iterator kept_end = first;
    const auto keep = [&] {
        if (kept_end != first) elements.assign(std::addressof(*kept_end), *first);
        ++kept_end;
    };
    const auto close_gap = [&] {
        for (; first != last; ++first) keep();
        while (last != kept_end) elements.destroy(std::addressof(*--last));
    };
    on_failure(
        [&] {
            for (; first != last; ++first) {
                if (!condemns(*first)) keep();
            }
        },
        close_gap);
    close_gap();
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

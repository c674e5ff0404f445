// What the structure and the kernels hand each other.
#pragma once

#include <cstddef>

#include "compiler.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Consecutive elements with room after them.
template <class T>
struct run {
    T* first;
    T* last;
    T* limit;

    std::size_t size() const noexcept { return detail::length(first, last); }
    std::size_t room() const noexcept { return detail::length(last, limit); }
    bool empty() const noexcept { return first == last; }
};

// The pivots, from the one that pops last to the one that pops first. Never empty. The ranks are
// padded with the least rank to a multiple of the kernel's scan width.
template <class T, class Rank>
struct pivot_view {
    T* elements;
    const Rank* ranks;
    std::size_t count;
};

// Where a split sends the elements that are equivalent to its pivot.
enum class ties { down, up };

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

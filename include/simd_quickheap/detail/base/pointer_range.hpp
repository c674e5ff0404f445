// Elements that lie side by side in memory.
#pragma once

#include <cstddef>

#include "target.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Not std::span, std::ranges::subrange or std::pair: their concepts and structured bindings look up
// functions beside the element.
template <class Pointer>
struct pointer_range {
    Pointer begin() const noexcept { return first; }
    Pointer end() const noexcept { return first + count; }
    Pointer data() const noexcept { return first; }
    std::size_t size() const noexcept { return count; }

    Pointer first;
    std::size_t count;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

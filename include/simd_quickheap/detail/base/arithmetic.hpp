// Small sums on sizes and pointers.
#pragma once

#include <cstddef>

#include "target.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Not std::min and std::max, which take references, and <algorithm> a long time to parse.
template <class Number>
constexpr Number smaller(Number a, Number b) noexcept {
    return b < a ? b : a;
}

template <class Number>
constexpr Number larger(Number a, Number b) noexcept {
    return a < b ? b : a;
}

constexpr std::size_t round_up(std::size_t n, std::size_t unit) noexcept {
    return (n + unit - 1) / unit * unit;
}

// Not std::bit_width: the linker could pick a copy that needs a newer CPU than this file's.
constexpr std::size_t binary_digits(std::size_t n) noexcept {
    std::size_t digits = 0;
    for (; n != 0; n /= 2) ++digits;
    return digits;
}

template <class T>
constexpr std::size_t length(const T* first, const T* last) noexcept {
    return static_cast<std::size_t>(last - first);
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

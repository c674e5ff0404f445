// Arithmetic on sizes and addresses.
#pragma once

#include "compiler.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// In place of std::min and std::max, which take references and need <algorithm>, a header that is
// slow to parse.
template <class Number>
SIMD_QUICKHEAP_PRIMITIVE constexpr Number smaller(Number a, Number b) noexcept {
    return b < a ? b : a;
}

template <class Number>
SIMD_QUICKHEAP_PRIMITIVE constexpr Number larger(Number a, Number b) noexcept {
    return a < b ? b : a;
}

// A cast that only some targets need. In a template, g++ does not call it useless on the others.
template <class Number>
constexpr std::size_t to_size(Number number) noexcept {
    return static_cast<std::size_t>(number);
}

constexpr std::size_t round_up(std::size_t n, std::size_t unit) noexcept {
    return (n + unit - 1) / unit * unit;
}

// The base-2 logarithm, rounded down. Precondition: n is not 0.
constexpr std::size_t highest_bit(std::size_t n) noexcept {
#if defined(__GNUC__) || defined(__clang__)
    // The linker could pick a copy of std::bit_width that needs a newer CPU than this file's.
    return static_cast<std::size_t>(63 ^ __builtin_clzll(n));
#else
    return static_cast<std::size_t>(std::bit_width(n)) - 1;
#endif
}

// Precondition: n is not 0.
constexpr std::size_t lowest_bit(std::uint32_t n) noexcept {
#if defined(__GNUC__) || defined(__clang__)
    return static_cast<std::size_t>(__builtin_ctz(n));
#else
    return static_cast<std::size_t>(std::countr_zero(n));
#endif
}

constexpr std::size_t binary_digits(std::size_t n) noexcept {
    return n == 0 ? 0 : highest_bit(n) + 1;
}

// The next state of a fast generator, whose high bits are random enough for sampling. The constants
// are those of O'Neill's PCG for 32 bits.
constexpr std::uint32_t next_random(std::uint32_t state) noexcept {
    return state * 747796405U + 2891336453U;
}

// Steps the generator, and returns a number below `bound`. Precondition: bound fits in 32 bits.
constexpr std::size_t draw_below(std::size_t bound, std::uint32_t& state) noexcept {
    state = next_random(state);
    return to_size(std::uint64_t{state} * bound >> 32U);
}

template <class T>
SIMD_QUICKHEAP_PRIMITIVE std::uintptr_t address_of(const T* pointer) noexcept {
    return reinterpret_cast<std::uintptr_t>(pointer);
}

// Compares addresses as numbers, since the two may belong to different allocations.
bool lies_within(const auto* address, const auto* start, std::size_t bytes) noexcept {
    return detail::address_of(address) - detail::address_of(start) < bytes;
}

template <class T>
SIMD_QUICKHEAP_PRIMITIVE constexpr std::size_t length(const T* first, const T* last) noexcept {
    return static_cast<std::size_t>(last - first);
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

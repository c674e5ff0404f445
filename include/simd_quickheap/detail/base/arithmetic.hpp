// Arithmetic on sizes and addresses, and choices that cost no branch.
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

// In place of std::exchange, which is slow to instantiate. For numbers, pointers and the like.
template <class Value>
SIMD_QUICKHEAP_PRIMITIVE Value exchange(Value& place, std::type_identity_t<Value> value) noexcept {
    static_assert(std::is_trivially_copyable_v<Value>);
    const Value old = place;
    place = value;
    return old;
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

// The rest is for conditions that no predictor can learn.

// Returns the value, but hides its origin from the optimiser, which could otherwise turn arithmetic
// on it back into a branch.
template <class Word>
SIMD_QUICKHEAP_PRIMITIVE Word opaque(Word value) noexcept {
#if defined(__GNUC__) || defined(__clang__)
    if constexpr (sizeof(Word) <= sizeof(void*)) __asm__("" : "+r"(value));
#endif
    return value;
}

// condition ? a : b, for a pointer or an integer of 4 or 8 bytes. Here and below, the assembly
// takes the condition as a byte: of a bool, clang defines only the lowest bit.
template <class Word>
SIMD_QUICKHEAP_PRIMITIVE Word choose(bool condition, Word a, Word b) noexcept {
#if defined(__x86_64__) && defined(__GNUC__)
    __asm__("{test %2, %2; cmovne %1, %0|test %2, %2; cmovne %0, %1}"
            : "+r"(b)
            : "r"(a), "r"(static_cast<unsigned char>(condition))
            : "cc");
    return b;
#else
    using bits = std::conditional_t<sizeof(Word) == 4, std::uint32_t, std::uint64_t>;
    const bits mask = opaque(bits{0} - condition);
    return std::bit_cast<Word>((std::bit_cast<bits>(a) & mask) |
                               (std::bit_cast<bits>(b) & opaque(~mask)));
#endif
}

// Swaps a and b if the condition holds. Compilers would use a branch. The usual three xors confuse
// valgrind, which would take both words for uninitialised wherever either one is.
template <class Word>
SIMD_QUICKHEAP_PRIMITIVE void swap_if(bool condition, Word& a, Word& b) noexcept {
#if defined(__x86_64__) && defined(__GNUC__)
    Word held;
    __asm__(
        "{test %3, %3; mov %0, %2; cmovne %1, %0; cmovne %2, %1"
        "|test %3, %3; mov %2, %0; cmovne %0, %1; cmovne %1, %2}"
        : "+&r"(a), "+&r"(b), "=&r"(held)
        : "r"(static_cast<unsigned char>(condition))
        : "cc");
#else
    const Word swapped = opaque(Word{0} - condition);
    const Word kept = opaque<Word>(~swapped);
    const Word first = (a & kept) | (b & swapped);
    b = (b & kept) | (a & swapped);
    a = first;
#endif
}

// Whether (high_a, low_a) is less than (high_b, low_b), as one subtraction with a borrow.
template <class Low>
SIMD_QUICKHEAP_INLINE bool pair_less(std::int64_t high_a, Low low_a, std::int64_t high_b,
                                     Low low_b) noexcept {
    static_assert(std::is_unsigned_v<Low>);
#if defined(__x86_64__) && defined(__GCC_ASM_FLAG_OUTPUTS__) && !defined(__NVCC__)
    bool less;
    __asm__("{cmp %3, %2; sbb %4, %1|cmp %2, %3; sbb %1, %4}"
            : "=@ccl"(less), "+r"(high_a)
            : "r"(low_a), "r"(low_b), "r"(high_b));
    return less;
#else
    return (high_a < high_b) | ((high_a == high_b) & (low_a < low_b));
#endif
}

// Replaces (high, low) by (other_high, other_low) if that pair is less.
SIMD_QUICKHEAP_INLINE void keep_lesser_pair(std::int64_t& high, std::uint64_t& low,
                                            const std::int64_t& other_high,
                                            const std::uint64_t& other_low) noexcept {
#if defined(__x86_64__) && defined(__GNUC__)
    std::int64_t difference = high;
    __asm__(
        "{cmp %4, %1; sbb %3, %2; cmovge %3, %0; cmovge %4, %1"
        "|cmp %1, %4; sbb %2, %3; cmovge %0, %3; cmovge %1, %4}"
        : "+&r"(high), "+&r"(low), "+&r"(difference)
        : "rm"(other_high), "rm"(other_low)
        : "cc");
#else
    const bool is_less = pair_less(other_high, other_low, high, low);
    high = is_less ? other_high : high;
    low = is_less ? other_low : low;
#endif
}

// A binary search for the first index at which `holds` is true; gives `count` if there is none. The
// number of steps depends only on `count`, so no branch depends on an answer. Unlike the standard
// searches, it stays in range under a broken order.
template <class Predicate>
SIMD_QUICKHEAP_INLINE std::size_t first_where(std::size_t count, Predicate holds) {
    std::size_t first = 0;
    for (std::size_t candidates = count + 1; candidates > 1; candidates -= candidates / 2) {
        const std::size_t half = candidates / 2;
        first += half & (opaque<std::size_t>(holds(first + half - 1)) - 1);
    }
    return first;
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

// Every compiler extension that the library uses, each with a portable fallback.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>

#include "target.hpp"

#ifdef __has_feature
#define SIMD_QUICKHEAP_HAS_FEATURE(name) __has_feature(name)
#else
#define SIMD_QUICKHEAP_HAS_FEATURE(name) 0
#endif

// Only an optimised build gains from forced inlining and unrolling. In any other they make huge
// stack frames, and under a sanitizer they take minutes to compile.
#if defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__) && \
    !SIMD_QUICKHEAP_HAS_FEATURE(address_sanitizer) &&                                           \
    !SIMD_QUICKHEAP_HAS_FEATURE(memory_sanitizer) &&                                            \
    !SIMD_QUICKHEAP_HAS_FEATURE(undefined_behavior_sanitizer)
#define SIMD_QUICKHEAP_OPTIMISED
#endif

#if defined(SIMD_QUICKHEAP_OPTIMISED)
#define SIMD_QUICKHEAP_INLINE [[gnu::always_inline]] inline
#define SIMD_QUICKHEAP_INLINE_LAMBDA __attribute__((always_inline))
#elif defined(_MSC_VER) && !defined(__clang__)
#define SIMD_QUICKHEAP_INLINE __forceinline
#define SIMD_QUICKHEAP_INLINE_LAMBDA
#else
#define SIMD_QUICKHEAP_INLINE inline
#define SIMD_QUICKHEAP_INLINE_LAMBDA
#endif

// For what users call. g++ makes it an error to force a function into one with another target.
#if defined(__GNUC__) && !defined(__clang__)
#define SIMD_QUICKHEAP_PUBLIC_INLINE inline
#else
#define SIMD_QUICKHEAP_PUBLIC_INLINE SIMD_QUICKHEAP_INLINE
#endif

#if defined(SIMD_QUICKHEAP_OPTIMISED) && !defined(__NVCC__)
#define SIMD_QUICKHEAP_UNROLL _Pragma("GCC unroll 32")
#else
#define SIMD_QUICKHEAP_UNROLL
#endif

#if defined(__GNUC__) || defined(__clang__)
#define SIMD_QUICKHEAP_NOINLINE [[gnu::noinline]]
#define SIMD_QUICKHEAP_RARE [[gnu::noinline, gnu::cold]]
#elif defined(_MSC_VER)
#define SIMD_QUICKHEAP_NOINLINE __declspec(noinline)
#define SIMD_QUICKHEAP_RARE __declspec(noinline)
#else
#define SIMD_QUICKHEAP_NOINLINE
#define SIMD_QUICKHEAP_RARE
#endif

#if defined(_MSC_VER)
#define SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS [[msvc::no_unique_address]]
#else
#define SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS [[no_unique_address]]
#endif

#if defined(__GNUC__) || defined(__clang__)
#define SIMD_QUICKHEAP_BEGIN_CONVERSIONS                                              \
    _Pragma("GCC diagnostic push") _Pragma("GCC diagnostic ignored \"-Wconversion\"") \
        _Pragma("GCC diagnostic ignored \"-Wsign-conversion\"")                       \
            _Pragma("GCC diagnostic ignored \"-Wfloat-conversion\"")                  \
                _Pragma("GCC diagnostic ignored \"-Wmissing-field-initializers\"")
#define SIMD_QUICKHEAP_END_CONVERSIONS _Pragma("GCC diagnostic pop")
#else
#define SIMD_QUICKHEAP_BEGIN_CONVERSIONS
#define SIMD_QUICKHEAP_END_CONVERSIONS
#endif

#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#define SIMD_QUICKHEAP_EXCEPTIONS
#endif

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// MemorySanitizer objects to an element's padding inside an integer, and cannot follow it through a
// shuffle. So under it, elements move only as themselves.
inline constexpr bool memory_sanitizer = SIMD_QUICKHEAP_HAS_FEATURE(memory_sanitizer) != 0;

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

// Hides where a value came from, or the optimiser may turn arithmetic on it back into a branch.
template <class Word>
SIMD_QUICKHEAP_INLINE Word opaque(Word value) noexcept {
#if defined(__GNUC__) || defined(__clang__)
    if constexpr (sizeof(Word) <= sizeof(void*)) __asm__("" : "+r"(value));
#endif
    return value;
}

// condition ? a : b without a branch, for conditions that no predictor can learn.
template <class T>
SIMD_QUICKHEAP_INLINE T* choose(bool condition, T* a, T* b) noexcept {
    const auto x = reinterpret_cast<std::uintptr_t>(a);
    const auto y = reinterpret_cast<std::uintptr_t>(b);
    const std::uintptr_t mask = opaque(std::uintptr_t{0} - condition);
    return reinterpret_cast<T*>(y ^ ((x ^ y) & mask));  // NOLINT(performance-no-int-to-ptr)
}

// Compilers make a branch of this, and valgrind cannot follow the usual three xors: it would take
// both words for uninitialised wherever either was.
template <class Word>
SIMD_QUICKHEAP_INLINE void swap_if(bool condition, Word& a, Word& b) noexcept {
#if defined(__x86_64__) && defined(__GNUC__)
    Word held;
    __asm__(
        "{test %3, %3; mov %0, %2; cmovne %1, %0; cmovne %2, %1"
        "|test %3, %3; mov %2, %0; cmovne %0, %1; cmovne %1, %2}"
        : "+&r"(a), "+&r"(b), "=&r"(held)
        : "r"(condition)
        : "cc");
#else
    const Word swapped = opaque(Word{0} - condition);
    const Word kept = opaque<Word>(~swapped);
    const Word first = (a & kept) | (b & swapped);
    b = (b & kept) | (a & swapped);
    a = first;
#endif
}

SIMD_QUICKHEAP_INLINE void prefetch([[maybe_unused]] std::uintptr_t address) noexcept {
#if defined(__GNUC__) || defined(__clang__)
    __builtin_prefetch(
        reinterpret_cast<const void*>(address));  // NOLINT(performance-no-int-to-ptr)
#endif
}

// Runs action, and if that throws, repair. Unlike a destructor, repair may itself throw.
template <class Action, class Repair>
SIMD_QUICKHEAP_INLINE void on_failure(Action action, [[maybe_unused]] Repair repair) {
#ifdef SIMD_QUICKHEAP_EXCEPTIONS
    try {
        action();
    } catch (...) {
        repair();
        throw;
    }
#else
    action();
#endif
}

[[noreturn]] inline void stop(const char* message) noexcept {
    static_cast<void>(std::fprintf(stderr, "%s\n", message));
    std::abort();
}

[[noreturn]] inline void throw_length_error(const char* message) {
#ifdef SIMD_QUICKHEAP_EXCEPTIONS
    throw std::length_error(message);
#else
    stop(message);
#endif
}

SIMD_QUICKHEAP_INLINE void expect([[maybe_unused]] bool precondition,
                                  [[maybe_unused]] const char* message) noexcept {
#ifndef NDEBUG
    if (!precondition) stop(message);
#endif
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

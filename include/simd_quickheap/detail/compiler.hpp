// Every compiler extension that the library uses, each with a portable fallback.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>

#include "target.hpp"

#if defined(__GNUC__) || defined(__clang__)
#define SIMD_QUICKHEAP_INLINE [[gnu::always_inline]] inline
#define SIMD_QUICKHEAP_INLINE_LAMBDA __attribute__((always_inline))
#define SIMD_QUICKHEAP_NOINLINE [[gnu::noinline]]
#define SIMD_QUICKHEAP_RARE [[gnu::noinline, gnu::cold]]
#define SIMD_QUICKHEAP_UNROLL _Pragma("GCC unroll 32")
#elif defined(_MSC_VER)
#define SIMD_QUICKHEAP_INLINE __forceinline
#define SIMD_QUICKHEAP_INLINE_LAMBDA
#define SIMD_QUICKHEAP_NOINLINE __declspec(noinline)
#define SIMD_QUICKHEAP_RARE __declspec(noinline)
#define SIMD_QUICKHEAP_UNROLL
#else
#define SIMD_QUICKHEAP_INLINE inline
#define SIMD_QUICKHEAP_INLINE_LAMBDA
#define SIMD_QUICKHEAP_NOINLINE
#define SIMD_QUICKHEAP_RARE
#define SIMD_QUICKHEAP_UNROLL
#endif

#if defined(_MSC_VER)
#define SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS [[msvc::no_unique_address]]
#else
#define SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS [[no_unique_address]]
#endif

// g++ 12 warns about the undefined operands inside its own AVX-512 intrinsics.
#if defined(__GNUC__) && !defined(__clang__)
#define SIMD_QUICKHEAP_BEGIN_INTRINSICS                                                  \
    _Pragma("GCC diagnostic push") _Pragma("GCC diagnostic ignored \"-Wuninitialized\"") \
        _Pragma("GCC diagnostic ignored \"-Wmaybe-uninitialized\"")
#define SIMD_QUICKHEAP_END_INTRINSICS _Pragma("GCC diagnostic pop")
#else
#define SIMD_QUICKHEAP_BEGIN_INTRINSICS
#define SIMD_QUICKHEAP_END_INTRINSICS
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

// Not std::min and std::max: <windows.h> may have made those names macros.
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

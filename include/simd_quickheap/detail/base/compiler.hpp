// What the library takes from the compiler: standard headers, and attributes and pragmas with a
// portable fallback for each.
#pragma once

// Parsing these is a third of a queue's compile time, so a header that only one class needs stands
// in that class's file.
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <memory>
#include <new>
#include <optional>
#include <span>  // has the range concepts too, without the time that <ranges> takes to parse
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
#endif

#include "target.hpp"

#ifdef __has_feature
#define SIMD_QUICKHEAP_HAS_FEATURE(name) __has_feature(name)
#else
#define SIMD_QUICKHEAP_HAS_FEATURE(name) 0
#endif

// Only an optimised build gains from forced inlining and unrolling. In any other build they make
// huge stack frames, and under a sanitizer they take minutes to compile.
#if defined(__OPTIMIZE__) && !defined(__NO_INLINE__) && !defined(__SANITIZE_ADDRESS__) && \
    !defined(__SANITIZE_THREAD__) && !SIMD_QUICKHEAP_HAS_FEATURE(address_sanitizer) &&    \
    !SIMD_QUICKHEAP_HAS_FEATURE(memory_sanitizer) &&                                      \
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

// For functions of a few instructions, such as those that read a key. These are inlined even
// without optimisation, where their calls would take most of a queue's time.
#if defined(__GNUC__) && !defined(__OPTIMIZE__)
#define SIMD_QUICKHEAP_PRIMITIVE [[gnu::always_inline]] inline
#else
#define SIMD_QUICKHEAP_PRIMITIVE SIMD_QUICKHEAP_INLINE
#endif

// FLATTEN inlines all that a function calls, and FLATTENED marks those callees. g++ compiles that
// faster than forced inlining, where it optimises each level of calls again. clang's attribute
// reaches only one level down.
#if defined(SIMD_QUICKHEAP_OPTIMISED) && !defined(__clang__)
#define SIMD_QUICKHEAP_FLATTEN [[gnu::flatten]]
#define SIMD_QUICKHEAP_FLATTENED inline
#else
#define SIMD_QUICKHEAP_FLATTEN
#define SIMD_QUICKHEAP_FLATTENED SIMD_QUICKHEAP_INLINE
#endif

// For the members that users call. g++ reports an error if a function is forced inline into a
// caller with another target attribute.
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

// For the functions through which code for any CPU enters vector code.
#ifdef SIMD_QUICKHEAP_DISPATCHES
#define SIMD_QUICKHEAP_VECTOR_ENTRY SIMD_QUICKHEAP_NOINLINE
#else
#define SIMD_QUICKHEAP_VECTOR_ENTRY SIMD_QUICKHEAP_INLINE
#endif

// For each variable that may get an address. g++ would export it as a GNU-unique symbol, and
// dlclose never unloads a library that has one.
#if defined(__ELF__) && defined(__GNUC__)
#define SIMD_QUICKHEAP_HIDDEN [[gnu::visibility("hidden")]]
#else
#define SIMD_QUICKHEAP_HIDDEN
#endif

// Microsoft's ABI has a spelling of its own, which clang-cl knows only from version 18.
#if __has_cpp_attribute(msvc::no_unique_address)
#define SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS [[msvc::no_unique_address]]
#elif __has_cpp_attribute(no_unique_address)
#define SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS [[no_unique_address]]
#else
#define SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS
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

// Urges g++ to inline a function that it must not be forced to: see SIMD_QUICKHEAP_PUBLIC_INLINE.
// The function calls this on a parameter, for which its only caller, a one-line wrapper, passes 0.
//
// If a function asks whether an argument is a constant, and it is, g++ doubles its size limit for
// inlining the call, and takes that call before others have used up the file's budget. Taking the
// function's address keeps g++ from first merging it into the wrapper, where the constant would be
// lost. None of this is left in the code that runs.
template <auto Function>
SIMD_QUICKHEAP_PRIMITIVE void prefer_inlining([[maybe_unused]] int zero) noexcept {
#if defined(SIMD_QUICKHEAP_OPTIMISED) && !defined(__clang__) && !defined(__NVCC__)
    if (__builtin_constant_p(zero)) {
        if (zero != 0) {
            [[maybe_unused]] const volatile auto address = Function;
        }
    }
#endif
}

// Asks for memory before it is read. Takes a number, since the address need not be valid.
SIMD_QUICKHEAP_INLINE void prefetch([[maybe_unused]] std::uintptr_t address) noexcept {
#if defined(__GNUC__) || defined(__clang__)
    __builtin_prefetch(
        reinterpret_cast<const void*>(address));  // NOLINT(performance-no-int-to-ptr)
#elif defined(_M_ARM64) || defined(_M_ARM64EC)
    __prefetch(reinterpret_cast<const void*>(address));
#elif defined(_M_X64) || defined(_M_IX86)
    _mm_prefetch(reinterpret_cast<const char*>(address), _MM_HINT_T0);
#endif
}

// MemorySanitizer objects to an element's padding inside an integer, and cannot follow it through a
// shuffle. So under MemorySanitizer, elements never move as integers or vectors.
inline constexpr bool memory_sanitizer = SIMD_QUICKHEAP_HAS_FEATURE(memory_sanitizer) != 0;

#if defined(__GNUC__) && !defined(__OPTIMIZE__)
inline constexpr bool unoptimised = true;
#else
inline constexpr bool unoptimised = false;
#endif

// The most stack that a step may use for copies of elements. Less without optimisation, where the
// surrounding frames are large.
inline constexpr unsigned max_scratch_bytes = unoptimised ? 8192 : 16384;

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

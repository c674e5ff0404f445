// Asks for memory before it is read. Takes numbers, since the addresses need not be valid.
#pragma once

#include <cstddef>
#include <cstdint>

#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
#endif

#include "compiler.hpp"
#include "plain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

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

// Prefetches the memory of `count` elements, but at most four cache lines, starting `ahead` bytes
// after `from`.
template <class T>
SIMD_QUICKHEAP_INLINE void prefetch_at(const T* from, std::uintptr_t ahead,
                                       std::size_t count) noexcept {
    const std::size_t bytes = count * sizeof(T);
    const std::uintptr_t start = reinterpret_cast<std::uintptr_t>(from) + ahead;
    prefetch(start);
    if (bytes > line_bytes) prefetch(start + line_bytes);
    if (bytes > 2 * line_bytes) prefetch(start + 2 * line_bytes);
    if (bytes > 3 * line_bytes) prefetch(start + 3 * line_bytes);
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

// The frame of every partition loop: where it reads, where it writes, and when it must stop.
#pragma once

#include <cstddef>
#include <cstdint>

#include "../base/arithmetic.hpp"
#include "../base/branchless.hpp"
#include "../base/compiler.hpp"
#include "../base/prefetch.hpp"
#include "concept.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Keeps its own copies of the pointers, which can stay in registers, and writes them back in its
// destructor, so also after a throw. Counts in bytes, or compilers would shift twice for each
// element.
//
// Stops when a half has room for no more than a Stride, which must not exceed the blocks' slack.
template <class T, std::size_t Stride>
class partition_cursor {
public:
    SIMD_QUICKHEAP_INLINE partition_cursor(T*& next, T* last, run<T>& low, run<T>& high) noexcept
        : next_(next),
          low_(low),
          high_(high),
          from_(next),
          last_(last),
          last_stride_(opaque(detail::address_of(last) - Stride * sizeof(T))),
          down_(bytes(low.last)),
          up_(bytes(high.last)),
          down_stop_(bytes(low.limit - Stride)),
          up_stop_(bytes(high.limit - Stride)) {}
    partition_cursor(const partition_cursor&) = delete;
    partition_cursor& operator=(const partition_cursor&) = delete;
    SIMD_QUICKHEAP_INLINE ~partition_cursor() {
        next_ = from_;
        low_.last = down();
        high_.last = up();
    }

    SIMD_QUICKHEAP_INLINE T* from() const noexcept { return from_; }
    SIMD_QUICKHEAP_INLINE T* down() const noexcept { return reinterpret_cast<T*>(down_); }
    SIMD_QUICKHEAP_INLINE T* up() const noexcept { return reinterpret_cast<T*>(up_); }

    // Whether a whole stride comes next, and more after it. Prefetches if so.
    SIMD_QUICKHEAP_INLINE bool at_stride(std::uintptr_t ahead) const noexcept {
        if (!has_room() || detail::address_of(from_) >= last_stride_) return false;
        detail::prefetch_at(from_, ahead, Stride);
        return true;
    }

    // How many are still to be taken after the last whole stride.
    SIMD_QUICKHEAP_INLINE std::size_t rest() const noexcept {
        return has_room() ? detail::length(from_, last_) : 0;
    }

    // After `count` elements were written, of which `lower_bytes` went down.
    SIMD_QUICKHEAP_INLINE void advance(std::size_t count, std::size_t lower_bytes) noexcept {
        from_ += count;
        down_ += lower_bytes;
        up_ += count * sizeof(T) - lower_bytes;
    }

    SIMD_QUICKHEAP_INLINE void advance_to(std::size_t count, std::byte* down,
                                          std::byte* up) noexcept {
        from_ += count;
        down_ = down;
        up_ = up;
    }

private:
    SIMD_QUICKHEAP_INLINE static std::byte* bytes(T* at) noexcept {
        return reinterpret_cast<std::byte*>(at);
    }

    SIMD_QUICKHEAP_INLINE bool has_room() const noexcept {
        return down_ < down_stop_ && up_ < up_stop_;
    }

    T*& next_;
    run<T>& low_;
    run<T>& high_;
    T* from_;
    T* last_;
    std::uintptr_t last_stride_;  // a number, since it may lie before the run
    std::byte* down_;
    std::byte* up_;
    const std::byte* down_stop_;
    const std::byte* up_stop_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

// The values of an addressable_queue, by slot.
//
// A value never moves while it is queued: the table grows by adding a segment twice as long as the
// last. So growth cannot lose a value whose move throws, and needs no copy constructor either.
#pragma once

#include <cstddef>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/memory.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Its user constructs and destroys the values. It borrows its owner's allocator, so the owner must
// call shrink_to(0) at the end.
template <class Value, class Allocator>
class value_table {
    using memory_type = element_memory<Value, rebound<Value, Allocator>>;

public:
    static memory_type memory(const Allocator& allocator) noexcept {
        return memory_type(rebound<Value, Allocator>(allocator));
    }

    // Halved, since the last segment may be nearly unused.
    static std::size_t max_size(const Allocator& allocator) noexcept {
        return memory(allocator).max_bytes() / sizeof(Value) / 2;
    }

    std::size_t capacity() const noexcept { return first_slot_of(segment_count_); }

    SIMD_QUICKHEAP_INLINE Value* at(std::size_t slot) const noexcept {
        const std::size_t bit = highest_bit(slot + first_length);
        return segments_[bit - highest_bit(first_length)] +
               ((slot + first_length) ^ std::size_t{1} << bit);
    }

    void reserve(const Allocator& allocator, std::size_t count) {
        while (capacity() < count) add_segment(allocator);
    }

    // Frees the segments that hold none of the first `count` slots.
    void shrink_to(const Allocator& allocator, std::size_t count) noexcept {
        while (segment_count_ != 0 && first_slot_of(segment_count_ - 1) >= count)
            drop_segment(allocator);
    }

private:
    // Segment s has 4 << s slots.
    static constexpr std::size_t first_length = 4;

    static constexpr std::size_t first_slot_of(std::size_t segment) noexcept {
        return (first_length << segment) - first_length;
    }

    // Each segment's allocation starts with the addresses of the segments up to that one.
    static constexpr std::size_t directory_bytes(std::size_t segments) noexcept {
        return round_up(segments * sizeof(Value*), alignof(Value));
    }

    SIMD_QUICKHEAP_NOINLINE void add_segment(const Allocator& allocator) {
        const std::size_t values_at = directory_bytes(segment_count_ + 1);
        std::byte* const start = memory(allocator).allocate(
            values_at + (first_length << segment_count_) * sizeof(Value));
        auto** const directory = reinterpret_cast<Value**>(start);
        for (std::size_t i = 0; i != segment_count_; ++i) directory[i] = segments_[i];
        directory[segment_count_++] = reinterpret_cast<Value*>(start + values_at);
        segments_ = directory;
    }

    void drop_segment(const Allocator& allocator) noexcept {
        Value** const dropped = std::exchange(segments_, nullptr);
        if (--segment_count_ != 0) {
            auto* const values = reinterpret_cast<std::byte*>(dropped[segment_count_ - 1]);
            segments_ = reinterpret_cast<Value**>(values - directory_bytes(segment_count_));
        }
        memory(allocator).deallocate(static_cast<void*>(dropped));
    }

    Value** segments_ = nullptr;
    std::size_t segment_count_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

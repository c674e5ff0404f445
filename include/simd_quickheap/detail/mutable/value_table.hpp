// The values of an addressable_queue, by slot.
//
// A value never moves while it is queued: the table grows by adding a segment twice as long as the
// last. So growth cannot lose a value whose move throws, and needs no copy constructor either.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/memory.hpp"
#include "../base/prefetch.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Borrows its owner's allocator, so the owner must call reset() at the end.
template <class Value, class Allocator>
class value_table {
    struct cell {
        // Positive while the slot is occupied: the serial number in its handle. A vacant slot holds
        // -1 - next, where `next` is the following slot in the list of vacant ones.
        std::int64_t tag;
        uninitialised<Value> room;
    };
    using value_allocator = typename std::allocator_traits<Allocator>::template rebind_alloc<Value>;
    using memory_type = element_memory<Value, value_allocator>;

public:
    static memory_type memory(const Allocator& allocator) noexcept {
        return memory_type(value_allocator(allocator));
    }

    // Halved, since the last segment may be nearly unused.
    static std::size_t max_size(const Allocator& allocator) noexcept {
        return memory(allocator).max_bytes() / sizeof(cell) / 2;
    }

    std::size_t capacity() const noexcept { return first_slot_of(segment_count_); }

    bool has_serial(std::size_t slot, std::int64_t wanted) const noexcept {
        return slot < used_ && serial(slot) == wanted;
    }
    std::int64_t serial(std::size_t slot) const noexcept { return cell_of(slot).tag; }
    Value* at(std::size_t slot) const noexcept { return std::addressof(cell_of(slot).room.value); }

    SIMD_QUICKHEAP_INLINE void prefetch_slot(std::size_t slot) const noexcept {
        prefetch(detail::address_of(std::addressof(cell_of(slot))));
    }

    // The slot that occupy() takes next. It exists only if it is below capacity().
    std::size_t first_vacant() const noexcept { return first_vacant_; }

    // Takes the first vacant slot, in which the caller has constructed a value.
    SIMD_QUICKHEAP_INLINE void occupy(std::int64_t new_serial) noexcept {
        const std::size_t slot = first_vacant_;
        first_vacant_ = slot == used_ ? ++used_ : link_of(slot);
        cell_of(slot).tag = new_serial;
    }

    // Makes the slot the first vacant one. The caller destroys its value.
    SIMD_QUICKHEAP_INLINE void vacate(std::size_t slot) noexcept {
        set_aside(slot, std::exchange(first_vacant_, slot));
    }

    // No handle matches the slot any more, but it is not reused until vacate(). It links to `next`.
    SIMD_QUICKHEAP_INLINE void set_aside(std::size_t slot, std::size_t next) noexcept {
        cell_of(slot).tag = -1 - static_cast<std::int64_t>(next);
    }

    std::size_t link_of(std::size_t slot) const noexcept {
        return static_cast<std::size_t>(-1 - serial(slot));
    }

    // Destroys the values in the `count` slots that were vacated last.
    void destroy_vacated(const Allocator& allocator, std::size_t count) noexcept {
        for (std::size_t slot = first_vacant_; count != 0; --count, slot = link_of(slot)) {
            memory(allocator).destroy(at(slot));
        }
    }

    void reserve(const Allocator& allocator, std::size_t count) {
        while (capacity() < count) add_segment(allocator);
    }

    // Handles name their slots, so only the segments after the last occupied slot can go.
    void shrink_to_fit(const Allocator& allocator) noexcept {
        while (used_ != 0 && serial(used_ - 1) < 0) --used_;
        while (segment_count_ != 0 && first_slot_of(segment_count_ - 1) >= used_) {
            drop_segment(allocator);
        }
        first_vacant_ = used_;
        for (std::size_t slot = used_; slot-- != 0;) {
            if (serial(slot) < 0) vacate(slot);
        }
    }

    // Copies the values if Source is const, and moves them otherwise. Allocates before it moves.
    // After a throw, only reset() may follow.
    template <class Source>
    void fill_from(const Allocator& allocator, const value_table& source) {
        SIMD_QUICKHEAP_ASSERT(used_ == 0);
        reserve(allocator, source.used_);
        for (; used_ != source.used_; ++used_) {
            if (source.serial(used_) > 0) {
                memory(allocator).construct(at(used_),
                                            detail::copy_or_move<Source>(*source.at(used_)));
            }
            cell_of(used_).tag = source.serial(used_);
        }
        first_vacant_ = source.first_vacant_;
    }

    void reset(const Allocator& allocator) noexcept {
        if constexpr (!plain<Value>) {
            for (std::size_t slot = 0; slot != used_; ++slot) {
                if (serial(slot) > 0) memory(allocator).destroy(at(slot));
            }
        }
        while (segment_count_ != 0) drop_segment(allocator);
        used_ = first_vacant_ = 0;
    }

private:
    // Segment s has 4 << s slots.
    static constexpr std::size_t first_length = 4;

    static constexpr std::size_t first_slot_of(std::size_t segment) noexcept {
        return (first_length << segment) - first_length;
    }

    SIMD_QUICKHEAP_INLINE cell& cell_of(std::size_t slot) const noexcept {
        const std::size_t segment = highest_bit(slot / first_length + 1);
        return segments_[segment][slot - first_slot_of(segment)];
    }

    // Each segment's allocation starts with the addresses of the segments up to that one.
    static constexpr std::size_t directory_bytes(std::size_t segments) noexcept {
        return round_up(segments * sizeof(cell*), alignof(cell));
    }

    SIMD_QUICKHEAP_NOINLINE void add_segment(const Allocator& allocator) {
        const std::size_t cells_at = directory_bytes(segment_count_ + 1);
        std::byte* const start =
            memory(allocator).allocate(cells_at + (first_length << segment_count_) * sizeof(cell));
        auto** const directory = reinterpret_cast<cell**>(start);
        for (std::size_t i = 0; i != segment_count_; ++i) directory[i] = segments_[i];
        directory[segment_count_++] = reinterpret_cast<cell*>(start + cells_at);
        segments_ = directory;
    }

    void drop_segment(const Allocator& allocator) noexcept {
        cell** const dropped = std::exchange(segments_, nullptr);
        if (--segment_count_ != 0) {
            auto* const cells = reinterpret_cast<std::byte*>(dropped[segment_count_ - 1]);
            segments_ = reinterpret_cast<cell**>(cells - directory_bytes(segment_count_));
        }
        memory(allocator).deallocate(static_cast<void*>(dropped));
    }

    cell** segments_ = nullptr;
    std::size_t segment_count_ = 0;
    // Slots from here on have never been written. The list of vacant slots ends with this number.
    std::size_t used_ = 0;
    std::size_t first_vacant_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

// The blocks that buckets are made of, and the per-queue pool that recycles them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/memory.hpp"
#include "../base/path.hpp"
#include "../kernel/seam.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A header, which its elements follow in memory.
template <class T>
struct block : run<T> {
    static constexpr std::size_t header_bytes = larger(line_bytes, alignof(T));

    block* next;

    // Of any pointer.
    bool holds(const T* element) const noexcept {
        return reinterpret_cast<std::uintptr_t>(element) -
                   reinterpret_cast<std::uintptr_t>(this->first) <
               this->size() * sizeof(T);
    }

    T* storage() noexcept {
        return reinterpret_cast<T*>(reinterpret_cast<std::byte*>(this) + header_bytes);
    }
};

// Hands out the block released last, which is the likeliest to be in the cache. Blocks come in
// slabs, and grow with the pool: short ones keep a small queue small, long ones a large one fast.
template <class T, class Allocator, class Geometry>
class block_pool {
    struct slab {
        slab* next;
    };
    static constexpr std::size_t alignment = element_memory<T, Allocator>::alignment;

public:
    static constexpr std::size_t max_slack = Geometry::block_slack;

    // No block is full with fewer than `least` elements, or is mostly header.
    block_pool(const Allocator& allocator, std::size_t least) noexcept
        : shortest_(larger(least + max_slack, 2 * line_bytes / sizeof(T))), memory_(allocator) {}
    block_pool(const block_pool&) = delete;
    block_pool& operator=(const block_pool&) = delete;
    ~block_pool() {
        while (slabs_ != nullptr) memory_.deallocate(std::exchange(slabs_, slabs_->next));
    }

    element_memory<T, Allocator>& memory() noexcept { return memory_; }

    SIMD_QUICKHEAP_INLINE block<T>* acquire() {
        if (spare_ == nullptr) [[unlikely]] {
            grow();
        }
        block<T>* const fresh = spare_;
        spare_ = fresh->next;
        fresh->first = fresh->last = fresh->storage();
        fresh->next = nullptr;
        return fresh;
    }

    // The next two calls of acquire will not throw.
    void stock_two() {
        if (spare_ == nullptr || spare_->next == nullptr) [[unlikely]] {
            grow();
        }
    }

    // Nor will acquiring blocks for that many elements.
    SIMD_QUICKHEAP_NOINLINE void stock(std::size_t count) {
        std::size_t room = 0;
        for (block<T>* at = spare_; at != nullptr && room < count; at = at->next) {
            room += detail::length(at->storage(), at->limit);
        }
        if (room < count) grow(count - room);
    }

    // Precondition: the block holds no live element.
    void release(block<T>* spent) noexcept { spent->next = std::exchange(spare_, spent); }

    // Makes room for that many elements in full blocks, beside that many blocks in any state.
    void reserve(std::size_t count, std::size_t partial_blocks) {
        const std::size_t capacity = block_capacity(count - count / 4);
        const std::size_t needed = count + partial_blocks * larger(capacity, longest_);
        if (needed > usable_) add_slab((needed - usable_) / (capacity - max_slack) + 1, capacity);
    }

    // Each chain leaves a block partly filled, so the more there are, the shorter new blocks stay.
    void note_chains(std::size_t count) noexcept {
        least_blocks_ = larger<std::size_t>(8, 3 * count);
    }

    // The elements in one block of a pool that holds `total`.
    std::size_t block_capacity(std::size_t total) const noexcept {
        // Some steps take a whole block, so none is longer than a slice.
        constexpr std::size_t most =
            smaller(Geometry::tuning.max_block_bytes / sizeof(T), Geometry::tuning.slice);
        // Each block's end costs a split about three mispredicted branches, so blocks soon grow to
        // 512 elements. But up to some thirty are partly filled, so from there they grow slowly.
        const std::size_t wanted =
            larger(smaller<std::size_t>(total / least_blocks_, 512), total / 1024);
        return larger(shortest_, smaller(wanted, most));
    }

    SIMD_QUICKHEAP_NOINLINE void add_slab(std::size_t blocks, std::size_t capacity) {
        const std::size_t bytes = round_up(capacity * sizeof(T), alignment);
        const std::size_t block_bytes = block<T>::header_bytes + bytes;
        // The slab's link, its blocks, and a margin: kernels load whole vectors past a block's end.
        std::byte* const start =
            memory_.allocate(alignment + blocks * block_bytes + Geometry::overread_bytes);
        slabs_ = ::new (start) slab{slabs_};
        capacity = bytes / sizeof(T);
        for (std::size_t i = blocks; i-- > 0;) {
            auto* const fresh = ::new (start + alignment + i * block_bytes) block<T>{};
            fresh->limit = fresh->storage() + capacity;
            release(fresh);
        }
        usable_ += blocks * (capacity - max_slack);
        longest_ = larger(longest_, capacity);
    }

private:
    friend inspector;

    SIMD_QUICKHEAP_NOINLINE void grow(std::size_t least = 0) {
        // A small pool is mostly in partly filled blocks, which longer ones would make worse.
        const std::size_t total = usable_ + least;
        const std::size_t capacity = block_capacity(total - smaller(total, 8 * shortest_));
        // A slab adds a share of the pool, which falls from an eighth to a 64th. But each block's
        // header may cost this call a page fault.
        const std::size_t share =
            larger(smaller<std::size_t>(usable_ / 8, 2560), smaller(usable_ / 64, 16 * capacity));
        add_slab(larger<std::size_t>(2, larger(least + capacity - 1, share) / capacity), capacity);
    }

    block<T>* spare_ = nullptr;
    slab* slabs_ = nullptr;
    std::size_t usable_ = 0;   // the elements that all blocks hold when each just counts as full
    std::size_t shortest_;     // the least capacity of a new block
    std::size_t longest_ = 0;  // the greatest capacity of a block
    std::size_t least_blocks_ = 8;  // into which the pool is cut
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS element_memory<T, Allocator> memory_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

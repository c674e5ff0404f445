// The blocks that buckets are made of, and the pool that recycles them.
//
// Invariant: a spare block holds no element, and every other block has been acquired exactly once.
#pragma once

#include <cstddef>
#include <new>
#include <utility>

#include "../base/memory.hpp"
#include "../base/path.hpp"
#include "../kernel/seam.hpp"
#include "slab_tree.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A header, followed in memory by room for elements.
template <class T>
struct block : run<T> {
    static constexpr std::size_t header_bytes = larger(line_bytes, alignof(T));

    block* next;

    bool holds(const T* element) const noexcept {
        return detail::lies_within(element, this->first, this->size() * sizeof(T));
    }

    T* storage() noexcept {
        return reinterpret_cast<T*>(reinterpret_cast<std::byte*>(this) + header_bytes);
    }
};

// Allocates blocks in slabs, and hands out the block released last, which is probably still cached.
// New blocks get longer as the pool grows: short ones keep a small queue small, and long ones make
// a large queue fast.
template <class T, class Allocator, class Geometry>
class block_pool {
public:
    // A block counts as full when it has no more free slots than this.
    static constexpr std::size_t max_slack = Geometry::block_slack;

    // Every block will take at least `least` elements before it counts as full.
    block_pool(const Allocator& allocator, std::size_t least) noexcept
        : shortest_(larger(least + max_slack, least_block_bytes / sizeof(T))), memory_(allocator) {}
    block_pool(const block_pool&) = delete;
    block_pool& operator=(const block_pool&) = delete;
    ~block_pool() {
        while (void* const slab = slabs_.extract()) memory_.deallocate(slab);
    }

    element_memory<T, Allocator>& memory() noexcept { return memory_; }
    bool owns(const T* element) const noexcept { return slabs_.holds(element); }

    SIMD_QUICKHEAP_INLINE block<T>* acquire() {
        if (spare_ == nullptr) [[unlikely]] {
            grow(0);
        }
        block<T>* const fresh = spare_;
        spare_ = fresh->next;
        fresh->first = fresh->last = fresh->storage();
        fresh->next = nullptr;
        return fresh;
    }

    // The caller has destroyed the block's elements, or moved them out.
    void release(block<T>* spent) noexcept { spent->next = std::exchange(spare_, spent); }

    // Allocates now, so that the next two calls of acquire() cannot throw.
    void ensure_two_blocks() {
        if (spare_ == nullptr || spare_->next == nullptr) [[unlikely]] {
            grow(0);
        }
    }

    // Allocates now, so that appending `count` elements cannot throw.
    SIMD_QUICKHEAP_NOINLINE void ensure_spare(std::size_t count) {
        std::size_t room = 0;
        for (block<T>* at = spare_; at != nullptr && room < count; at = at->next)
            room += detail::length(at->storage(), at->limit);
        if (room < count) grow(count - room);
    }

    // Makes room for `count` elements in full blocks, and for `partial_blocks` blocks besides.
    void reserve(std::size_t count, std::size_t partial_blocks) {
        const std::size_t capacity = block_capacity(count - count / reserve_discount);
        const std::size_t needed = count + partial_blocks * larger(capacity, longest_);
        if (needed > usable_) add_slab((needed - usable_) / (capacity - max_slack) + 1, capacity);
    }

    // Each chain leaves a block partly filled, so with more chains, new blocks stay shorter.
    void note_chains(std::size_t count) noexcept {
        least_blocks_ = larger(fewest_blocks, blocks_per_chain * count);
    }

    // How long a new block should be in a pool that holds `total` elements.
    std::size_t block_capacity(std::size_t total) const noexcept {
        // Some steps work on a whole block, so no block is longer than a slice.
        constexpr std::size_t most =
            smaller(Geometry::tuning.max_block_bytes / sizeof(T), Geometry::tuning.slice);
        const std::size_t wanted =
            larger(smaller(total / least_blocks_, fast_length), total / blocks_when_large);
        return larger(shortest_, smaller(wanted, most));
    }

    SIMD_QUICKHEAP_NOINLINE void add_slab(std::size_t blocks, std::size_t capacity) {
        constexpr std::size_t alignment = element_memory<T, Allocator>::alignment;
        const std::size_t storage_bytes = round_up(capacity * sizeof(T), alignment);
        const std::size_t block_bytes = block<T>::header_bytes + storage_bytes;
        // The slab's node, its blocks, and a margin: kernels load whole vectors past a block's end.
        static_assert(slab_tree::node_bytes <= alignment);
        const std::size_t slab_bytes = alignment + blocks * block_bytes + Geometry::overread_bytes;
        std::byte* const start = memory_.allocate(slab_bytes);
        slabs_.insert(start, slab_bytes);
        capacity = storage_bytes / sizeof(T);
        for (std::size_t i = blocks; i-- > 0;) {
            auto* const fresh = ::new (start + alignment + i * block_bytes) block<T>{};
            fresh->limit = fresh->storage() + capacity;
            release(fresh);
        }
        blocks_ += blocks;
        usable_ += blocks * (capacity - max_slack);
        longest_ = larger(longest_, capacity);
    }

    void check_invariant(const auto& audit, std::size_t acquired) const {
        for (const block<T>* at = spare_; at != nullptr; at = at->next) ++acquired;
        audit.that(acquired == blocks_, "a block is neither spare nor in use");
    }

private:
    friend inspector;

    // A shorter block would be mostly header.
    static constexpr std::size_t least_block_bytes = 2 * line_bytes;
    // With fewer blocks than these, the partly filled ones would waste most of a small pool.
    static constexpr std::size_t fewest_blocks = 8;
    static constexpr std::size_t blocks_per_chain = 3;
    // The end of a block costs a split about three mispredicted branches: little, at this length.
    static constexpr std::size_t fast_length = 512;
    // Up to about thirty blocks are partly filled. Out of this many, they waste 3%.
    static constexpr std::size_t blocks_when_large = 1024;
    // A reserve pays for every block that may be partly filled, so it picks the block length of a
    // pool that is smaller by one part in this many.
    static constexpr std::size_t reserve_discount = 4;
    // A slab adds an eighth of a small pool, up to a limit, which keeps allocations rare. It adds a
    // 64th of a large pool, which keeps spare memory low.
    static constexpr std::size_t small_slab_share = 8;
    static constexpr std::size_t small_slab_limit = 2560;
    static constexpr std::size_t large_slab_share = 64;
    // Writing each block's header may cost the call that allocates a page fault.
    static constexpr std::size_t max_slab_blocks = 16;

    // Adds at least two blocks, with room for at least `least` elements.
    SIMD_QUICKHEAP_NOINLINE void grow(std::size_t least) {
        // The first few blocks are mostly partly filled, so they do not count towards longer ones.
        const std::size_t total = usable_ + least;
        const std::size_t capacity =
            block_capacity(total - smaller(total, fewest_blocks * shortest_));
        const std::size_t share =
            larger(smaller(usable_ / small_slab_share, small_slab_limit),
                   smaller(usable_ / large_slab_share, max_slab_blocks * capacity));
        add_slab(larger<std::size_t>(2, larger(least + capacity - 1, share) / capacity), capacity);
    }

    block<T>* spare_ = nullptr;
    slab_tree slabs_;
    std::size_t blocks_ = 0;
    std::size_t usable_ = 0;   // how many elements all blocks hold when each just counts as full
    std::size_t shortest_;     // the least capacity of a new block
    std::size_t longest_ = 0;  // the greatest capacity of any block
    std::size_t least_blocks_ = fewest_blocks;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS element_memory<T, Allocator> memory_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

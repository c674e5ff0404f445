// The blocks that buckets are made of, and the pool that recycles them.
//
// Invariant: a spare block holds no element, and every other block has been acquired exactly once.
#pragma once

#include "../base/memory.hpp"
#include "../kernel/concept.hpp"
#include "tuning.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The allocations of a block pool, in a search tree by address. A large queue has hundreds, and
// push_range asks on every call whether its range lies in one of them.
//
// A treap: each node has a random priority and lies below all greater ones, which keeps the depth
// logarithmic. The node is the start of its slab, so the tree allocates nothing.
class slab_tree {
    struct node {
        std::array<node*, 2> children;  // at lower addresses, and at higher ones
        std::size_t bytes;
        std::uint32_t priority;
    };

public:
    // How much of a slab's start the tree uses.
    static constexpr std::size_t node_bytes = sizeof(node);

    void insert(std::byte* start, std::size_t bytes) noexcept {
        random_ = next_random(random_);
        node* const fresh = ::new (start) node{{}, bytes, random_};
        node** link = &root_;
        while (*link != nullptr && (*link)->priority > fresh->priority)
            link = &(*link)->children[is_above(fresh, *link)];
        // The new node takes this place, and the subtree that was here partitions into its
        // children.
        std::array<node**, 2> open_ends{&fresh->children[0], &fresh->children[1]};
        for (node* rest = detail::exchange(*link, fresh); rest != nullptr;) {
            const bool side = is_above(rest, fresh);
            *open_ends[side] = rest;
            open_ends[side] = &rest->children[!side];
            rest = detail::exchange(*open_ends[side], nullptr);
        }
    }

    bool holds(const void* address) const noexcept {
        const node* at = root_;
        while (at != nullptr && !detail::lies_within(address, at, at->bytes))
            at = at->children[is_above(address, at)];
        return at != nullptr;
    }

    // Removes the slab with the lowest address, and returns it. Null if there is none.
    void* extract() noexcept {
        if (root_ == nullptr) return nullptr;
        node** link = &root_;
        while ((*link)->children[0] != nullptr) link = &(*link)->children[0];
        return detail::exchange(*link, (*link)->children[1]);
    }

private:
    static bool is_above(const void* a, const void* b) noexcept {
        return detail::address_of(a) > detail::address_of(b);
    }

    node* root_ = nullptr;
    std::uint32_t random_ = 0;
};

// A header, followed in memory by room for elements.
template <class T>
struct block : run<T> {
    block* next;

    bool holds(const T* element) const noexcept {
        return detail::lies_within(element, this->first, this->size() * sizeof(T));
    }

    std::size_t capacity() noexcept { return detail::length(storage(), this->limit); }

    // The header takes one unit of the alignment.
    T* storage() noexcept {
        return reinterpret_cast<T*>(reinterpret_cast<std::byte*>(this) +
                                    larger(line_bytes, alignof(T)));
    }
};

// All that a raw_pool knows of its elements.
struct block_layout {
    std::size_t element_bytes;
    std::size_t alignment;
    std::size_t slack;           // a block counts as full with this many slots free
    std::size_t overread_bytes;  // how far kernels load past a block's end
    std::size_t shortest;        // the least capacity of a block
};

// Allocates blocks in slabs, and hands out the block released last, which is probably still cached.
// New blocks get longer as the pool grows. Sizes count elements, but the code serves all types.
template <class Allocator, class Tuning>
class raw_pool {
public:
    raw_pool(const Allocator& allocator, const block_layout& layout) noexcept
        : layout_(layout), allocator_(allocator) {}
    raw_pool(const raw_pool&) = delete;
    raw_pool& operator=(const raw_pool&) = delete;
    ~raw_pool() {
        while (void* const slab = slabs_.extract()) detail::deallocate_aligned(allocator_, slab);
    }

    bool owns(const void* element) const noexcept { return slabs_.holds(element); }

    // Allocates now, so that acquiring two blocks cannot throw.
    void ensure_two_blocks() {
        if (spare_ == nullptr || spare_->next == nullptr) [[unlikely]] {
            grow(0);
        }
    }

    // Allocates now, so that appending `count` elements cannot throw.
    SIMD_QUICKHEAP_NOINLINE void ensure_spare(std::size_t count) {
        std::size_t bytes = 0;
        for (spare_block* at = spare_; at != nullptr; at = at->next) {
            bytes += detail::address_of(at->end) - detail::address_of(at) - layout_.alignment;
            if (bytes >= count * layout_.element_bytes) return;
        }
        if (count != 0) grow(count - bytes / layout_.element_bytes);
    }

    // Makes room for `count` elements in full blocks, and for `partial_blocks` blocks besides.
    void reserve(std::size_t count, std::size_t partial_blocks) {
        const std::size_t capacity = block_capacity(count - count / Tuning::reserve_discount);
        const std::size_t needed = count + partial_blocks * larger(capacity, longest_);
        if (needed > usable_)
            add_slab((needed - usable_) / (capacity - layout_.slack) + 1, capacity);
    }

    // Each bucket leaves a block partly filled, so with more buckets, new blocks stay shorter.
    void note_buckets(std::size_t count) noexcept {
        least_blocks_ = larger(Tuning::fewest_blocks, Tuning::blocks_per_bucket * count);
    }

    // How long a new block should be in a pool that holds `total` elements.
    std::size_t block_capacity(std::size_t total) const noexcept {
        // Some steps work on a whole block, so no block is longer than a slice.
        const std::size_t most =
            smaller(Tuning::max_block_bytes / layout_.element_bytes, Tuning::slice);
        const std::size_t wanted = larger(smaller(total / least_blocks_, Tuning::fast_block_length),
                                          total / Tuning::blocks_when_large);
        return larger(layout_.shortest, smaller(wanted, most));
    }

    SIMD_QUICKHEAP_RARE void add_slab(std::size_t blocks, std::size_t capacity) {
        const std::size_t header = layout_.alignment;
        const std::size_t storage = round_up(capacity * layout_.element_bytes, header);
        static_assert(slab_tree::node_bytes <= line_bytes);
        const std::size_t bytes = header + blocks * (header + storage) + layout_.overread_bytes;
        std::byte* const start = detail::allocate_aligned(allocator_, bytes, layout_.alignment);
        slabs_.insert(start, bytes);
        capacity = storage / layout_.element_bytes;
        for (std::size_t i = blocks; i-- > 0;) {
            std::byte* const fresh = start + header + i * (header + storage);
            give_back(fresh, fresh + header + capacity * layout_.element_bytes);
        }
        blocks_ += blocks;
        usable_ += blocks * (capacity - layout_.slack);
        longest_ = larger(longest_, capacity);
    }

protected:
    // Takes the header's place while a block is spare.
    struct spare_block {
        spare_block* next;
        void* end;
    };

    SIMD_QUICKHEAP_INLINE spare_block* take() {
        if (spare_ == nullptr) [[unlikely]] {
            grow(0);
        }
        return detail::exchange(spare_, spare_->next);
    }

    void give_back(void* start, void* end) noexcept {
        spare_ = ::new (start) spare_block{spare_, end};
    }

private:
    friend inspector;

    // Adds at least two blocks, with room for at least `least` elements.
    SIMD_QUICKHEAP_RARE void grow(std::size_t least) {
        // The first few blocks are mostly partly filled, so they do not count towards longer ones.
        const std::size_t total = usable_ + least;
        const std::size_t capacity =
            block_capacity(total - smaller(total, Tuning::fewest_blocks * layout_.shortest));
        const std::size_t share =
            larger(smaller(usable_ / Tuning::small_slab_share, Tuning::small_slab_limit),
                   smaller(usable_ / Tuning::large_slab_share, Tuning::max_slab_blocks * capacity));
        add_slab(larger<std::size_t>(2, larger(least + capacity - 1, share) / capacity), capacity);
    }

    spare_block* spare_ = nullptr;
    slab_tree slabs_;
    block_layout layout_;
    std::size_t blocks_ = 0;
    std::size_t usable_ = 0;   // how many elements all blocks hold when each just counts as full
    std::size_t longest_ = 0;  // the greatest capacity of any block
    std::size_t least_blocks_ = Tuning::fewest_blocks;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS Allocator allocator_;
};

// A raw_pool whose blocks are for elements of type T.
template <class T, class Allocator, class Kernel>
class block_pool : public raw_pool<rebound<receipt, Allocator>, typename Kernel::traits::tuning> {
public:
    static constexpr std::size_t slack = Kernel::geometry::block_slack;

    // A bucket that the kernel can sort should fit in one block.
    explicit block_pool(const Allocator& allocator) noexcept
        : block_pool::raw_pool(rebound<receipt, Allocator>(allocator),
                               {sizeof(T), element_memory<T, Allocator>::alignment, slack,
                                Kernel::geometry::overread_bytes,
                                larger(Kernel::max_sorted() + 2 + slack,
                                       tuning_for<Kernel>::least_block_bytes / sizeof(T))}),
          memory_(allocator) {}

    element_memory<T, Allocator>& memory() noexcept { return memory_; }

    SIMD_QUICKHEAP_INLINE block<T>* acquire() {
        auto* const spare = this->take();
        T* const limit = static_cast<T*>(spare->end);
        auto* const fresh = ::new (static_cast<void*>(spare)) block<T>;
        *fresh = {{fresh->storage(), fresh->storage(), limit}, nullptr};
        return fresh;
    }

    // The caller has destroyed the block's elements, or moved them out.
    void release(block<T>* spent) noexcept {
        this->give_back(spent, static_cast<void*>(spent->limit));
    }

private:
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS element_memory<T, Allocator> memory_;
};

template <class Pool, class T>
concept pool_of = requires(Pool& pool) {
    { pool.acquire() } -> std::same_as<block<T>*>;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

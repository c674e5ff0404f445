// The structure's tuned numbers, each with its reason. They change the speed, the spare memory and
// the slowest call, but never a pop. kernel/concept.hpp has the sizes that fix the memory layout.
#pragma once

#include "../order/before.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Reached as Traits::tuning, so that the tests can shrink some numbers, and small inputs take every
// path.
struct default_tuning {
    // Pivots.

    // A random pivot is the median of samples. More samples pay only in a longer range: one for
    // this many elements of an array, within these limits.
    static constexpr std::size_t elements_per_sample = 64;
    static constexpr std::size_t least_samples = 5;
    // A bucket is sampled in this many parts. A long one needs a good pivot to finish in time.
    static constexpr std::size_t parts_if_short = 3;
    static constexpr std::size_t parts_if_long = 11;
    // A partition is lopsided if one half is this many times the other.
    static constexpr std::size_t lopsided_ratio = 15;
    // A guaranteed pivot costs as much as dozens of partitions. One lopsided partition is bad luck,
    // and those of fewer elements than this waste too little. Must be at least 32.
    static constexpr std::size_t min_lopsided = 128;
    static constexpr unsigned tolerated_lopsided = 2;

    // Work ahead of need. With a refill's own partitions, one call stays well under 50,000
    // comparisons and moves.

    // The longest bucket that a refill may have to partition at once. Must be at least 32.
    static constexpr std::size_t short_bucket = 2048;
    // How many elements one call reads ahead of need.
    static constexpr std::size_t slice = 8192;
    // How many elements may enter or leave the layers between two slices. Each then earns 32
    // elements of a slice, which is more than the partitions need.
    static constexpr std::size_t slice_interval = 256;
    // While a bucket waits for slices, each refill takes one slice and at most this many elements.
    static constexpr std::size_t refill_while_behind = 62;
    // Start partitioning a bucket at this many times the elements below it, so that the slices
    // finish before pops reach the bucket. Each pop below earns slice / refill_while_behind > 128
    // reads. The bucket needs 2 * lead = 64 of those to become short, and the layers below need
    // log2 n.
    static constexpr std::size_t lead = 32;
    // The walk to a sample misses the cache at each block, which costs as much as this many reads.
    static constexpr std::size_t block_visit_cost = 64;

    // Layers.

    // How many layers may be added between two rounds of merges. More would make each push scan
    // more pivots, and fewer would make the rounds frequent.
    static constexpr std::size_t layer_step = 8;
    // The insertion buffer is flushed one element at a time once it has fewer than this many, or
    // once a partition has flushed less than one element in `least_flush_yield`.
    static constexpr std::size_t least_flushed_by_partition = 12;
    static constexpr std::size_t least_flush_yield = 4;

    // Blocks. Short ones keep a small queue small, and long ones make a large queue fast.

    // A shorter block would be mostly header, and a longer one saves no more time.
    static constexpr std::size_t least_block_bytes = 128;
    static constexpr std::size_t max_block_bytes = std::size_t{64} * 1024;
    // With fewer blocks than these, the partly filled ones would waste most of a small pool.
    static constexpr std::size_t fewest_blocks = 8;
    static constexpr std::size_t blocks_per_bucket = 3;
    // The end of a block costs a partition about three mispredicted branches: little, at this
    // length.
    static constexpr std::size_t fast_block_length = 512;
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

    // The front.

    // What a spill leaves in the front. Keeping few sends most of the next pushes to the layers,
    // and keeping more than the top saves the next pop a refill.
    static constexpr std::size_t kept_by_spill = 2;

    // The small queue.

    // Its buffer doubles, but up to `early_bytes` it grows four times, which saves allocations.
    static constexpr std::size_t first_capacity = 8;
    static constexpr std::size_t early_growth = 4;
    static constexpr std::size_t early_bytes = 512;
    // With less than one slot in this many free, sliding would come too often, so the buffer grows.
    static constexpr std::size_t least_spare = 4;
    // When the back needs room, the other end gets one free slot in this many.
    static constexpr std::size_t share_before = 4;
    // One element in this many is kept sorted. More would draw too many insertions, and fewer would
    // make each pass over the tail serve too few pops.
    static constexpr std::size_t sorted_share = 3;
    // An unknown comparator may be costly, and should not sort elements that may never pop. Up to
    // this count, sorting all is still cheaper than selecting some first.
    static constexpr std::size_t most_sorted_by_comparator = 14;
    // Fewer elements are inserted faster than they are sorted.
    static constexpr std::size_t least_built = 4;
};

// The numbers that depend on the element and its order.
template <class Kernel>
struct tuning_for : Kernel::traits::tuning {
private:
    using common = typename Kernel::traits::tuning;
    using element = typename Kernel::element_type;
    using geometry = typename Kernel::geometry;
    static constexpr bool sorts_text =
        geometry::has_sort_key && !geometry::keys::starts_with_number;
    static constexpr bool is_cheap = cheap_to_compare<element, typename Kernel::order_type>;

public:
    // Larger or costlier elements lose more by the extra move than an insertion buffer saves.
    static constexpr bool buffers_pushes = is_cheap && sizeof(element) <= 32;

    // A partition skips a bucket's sorted prefix if the prefix exceeds the rest by this many
    // elements. Skipping has a fixed cost, which only cheap comparisons can undercut. But a long
    // bucket must lose many elements to each partition, or a slice would get too little done.
    static constexpr std::size_t least_skipped(std::size_t size) noexcept {
        return common::short_bucket / (is_cheap || size > common::short_bucket ? 4 : 32);
    }

    // A spill lengthens a sorted layer of at least this size. A shorter one may be sorted by
    // chance.
    static constexpr std::size_t least_lengthened = geometry::max_refill / 2;

    // The longest buffer of a small queue. With fewer than three quarters of this many elements,
    // layers would break the bound of four times the elements' memory.
    static constexpr std::size_t small_capacity = 4 * geometry::front_capacity;

    // A copy of up to this size is a small queue: allocating layers would take longer than copying
    // the elements. Its first refill may have to partition them all, which must not stall.
    static constexpr std::size_t max_small_copy = larger(
        small_capacity, plain<element> ? smaller(common::max_block_bytes / 4 / sizeof(element),
                                                 2 * common::short_bucket)
                                       : 0);

    // From this length of its sorted array on, a small queue prefers its tail. That pays sooner for
    // larger elements, which shift slower. It pays sooner with a sort key too, which sorts fast,
    // and most of all if each comparison that this saves is a costly one.
    static constexpr std::size_t crowded_when_small =
        smaller(Kernel::crowded_front, []() -> std::size_t {
            constexpr std::size_t most = geometry::front_capacity;
            if (!geometry::has_sort_key)
                return cheap_to_copy<element> || sizeof(element) <= 16 ? most : 24;
            if (sorts_text) return 8;
            return sizeof(element) <= 4 ? most : sizeof(element) < 16 ? 24 : 16;
        }());

    // Whether nearly rising keys are inserted from the back. That takes the fewest moves, but for
    // elements that move as bytes, its mispredicted branch costs more than it saves.
    static constexpr bool inserts_from_back = !plain<element> && !pointer_like<element>;

    // What stays sorted when pushes alone have crowded a small queue. Keeping few makes most next
    // pushes appends. But it brings the next refill sooner, which is dear if moves are, unless the
    // insertions that it saves compare texts.
    static constexpr std::size_t kept_while_growing =
        inserts_from_back && !sorts_text ? crowded_when_small / 2 : common::kept_by_spill;

    // An insertion among `size` elements is near the back if at most this many follow it.
    static constexpr std::size_t near_back(std::size_t size) noexcept {
        return inserts_from_back ? smaller<std::size_t>(size / 2, 5 + size / 8) : 0;
    }

    // Keys count as rising if the last 8 insertions landed near the back, or 4 if moves are costly.
    static constexpr unsigned rising_insertions = inserts_from_back ? 4 : 8;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

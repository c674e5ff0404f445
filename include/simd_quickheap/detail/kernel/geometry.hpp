// The sizes that the structure and the kernels agree on. None depends on the instruction set, so
// any kernel can go on with a queue that another has filled: in a file built with other flags, or
// on a CPU that lacks AVX2.
#pragma once

#include <bit>
#include <cstddef>
#include <type_traits>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/plain.hpp"
#include "../base/tuning.hpp"
#include "../order/before.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// What vectors of some width hold of a queue's elements.
enum class lane_use {
    ranks,     // scalar code ranks each element
    keys,      // elements repeat evenly over lanes, so shuffles gather their keys
    elements,  // they move as lanes too; with only two to a vector, scalar code is faster
};

template <class T, class Compare>
constexpr lane_use lane_use_with(std::size_t vector_bytes) noexcept {
    using keys = key_traits<T, Compare>;
    if (!keys::in_place || !std::has_single_bit(sizeof(T)) ||
        sizeof(T) > 4 * sizeof(typename keys::rank_type) || memory_sanitizer) {
        return lane_use::ranks;
    }
    return 4 * sizeof(T) <= vector_bytes ? lane_use::elements : lane_use::keys;
}

// Whether vectors of some width should split elements of three or four words that do not move as
// lanes. With only two to a vector, scalar code is as fast.
template <class T, class Compare>
constexpr bool splits_by_words(std::size_t vector_bytes) noexcept {
    return key_traits<T, Compare>::in_words && sizeof(T) % 4 == 0 &&
           4 * sizeof(T) <= vector_bytes && !memory_sanitizer &&
           lane_use_with<T, Compare>(vector_bytes) == lane_use::ranks;
}

// No kernel spills a shorter front, since inserting into it is cheaper than any push to a layer.
constexpr std::size_t least_crowded_in(const tuning& sizes) noexcept {
    return smaller<std::size_t>(32, sizes.max_front);
}

// A sort loads the keys of this many elements at a time.
inline constexpr std::size_t gather_step = 16;

template <class T, class Compare, class Traits>
struct geometry {
    using keys = key_traits<T, Compare>;
    using rank_type = typename keys::rank_type;
    static constexpr detail::tuning tuning = Traits::tuning;

private:
    // Whether some kernel may use vectors, and how the widest would.
    static constexpr bool ranked = keys::reach != rank_reach::none;
    static constexpr lane_use use = lane_use_with<T, Compare>(line_bytes);
    static constexpr bool by_words = splits_by_words<T, Compare>(line_bytes);

public:
    // Enough for the longest bucket that any kernel sorts. Past that, one more split is cheaper
    // than the longer sort.
    static constexpr std::size_t front_capacity =
        smaller<std::size_t>(ranked ? 128 : 64, tuning.max_front);
    // The most that a refill takes from a bucket. Its pivot and the old top fill the front up.
    static constexpr std::size_t max_refill = front_capacity - 2;
    // The longest buffer that grows to hold a backlog. With fewer than three quarters of this many
    // elements, layers would break the bound of four times the elements' memory.
    static constexpr std::size_t flat_capacity = 4 * front_capacity;
    // A copy of a queue of up to this size is flat: allocating layers would take longer than
    // copying the elements. Its first refill may have to split them all, which must not stall.
    static constexpr std::size_t quickly_copied_bytes = tuning.max_block_bytes / 4;
    static constexpr std::size_t max_flat_copy =
        larger(flat_capacity,
               plain<T> ? smaller(quickly_copied_bytes / sizeof(T), 2 * tuning.max_unsplit) : 0);
    // Comparing several fields takes too much code to inline into every push.
    static constexpr bool has_long_comparison = ranked && !keys::one_number;
    // From this length of its sorted part on, a flat queue prefers its backlog, unless the kernel's
    // crowded_front is less. That pays sooner for larger elements, which shift slower, and for
    // elements with a rank, which sort faster.
    static constexpr std::size_t crowded_when_flat =
        (ranked ? sizeof(T) <= 4 : cheap_to_copy<T> || sizeof(T) <= 16) ? front_capacity : 24;
    static constexpr std::size_t least_crowded = least_crowded_in(tuning);
    // A growing queue is this long when it is first asked whether its keys are rising. Costly
    // comparisons make a backlog's sort too dear for that.
    static constexpr std::size_t first_crowded =
        cheap_to_compare<T, Compare> ? least_crowded / 2 : front_capacity;
    // Whether nearly rising keys are inserted from the back. That takes the fewest moves, but for
    // elements that move as bytes, its mispredicted branch costs more than it saves.
    static constexpr bool inserts_from_back = !plain<T> && !pointer_like<T>;
    // An insertion into a sorted range is near the back if at most this many elements follow it.
    static constexpr std::size_t near_back(std::size_t size) noexcept {
        return inserts_from_back ? smaller<std::size_t>(size / 2, 5 + size / 8) : 0;
    }
    // A flat queue of up to this size stays wholly sorted while its size is steady. A binary search
    // calls a costly comparator less often than any heap, which is worth shifting this many bytes.
    static constexpr std::size_t kept_sorted_bytes = plain<T> ? 6144 : 1280;
    static constexpr std::size_t max_kept_sorted =
        cheap_to_compare<T, Compare> || ranked || pointer_like<T>
            ? 0
            : smaller(flat_capacity - 1, kept_sorted_bytes / sizeof(T));
    // Whether pushes wait in an inbox. Larger or costlier elements lose more by the extra move than
    // the inbox saves.
    static constexpr bool has_inbox = cheap_to_compare<T, Compare> && sizeof(T) <= 32;
    // A split skips a bucket's sorted prefix if the prefix exceeds the rest by this many elements.
    // Skipping has a fixed cost, which only cheap comparisons can undercut. But a long bucket must
    // lose many elements to each split, or a slice would get too little done.
    static constexpr std::size_t least_skipped(std::size_t size) noexcept {
        return tuning.max_unsplit /
               (cheap_to_compare<T, Compare> || size > tuning.max_unsplit ? 4 : 32);
    }
    // The length of the array that a sort may write. A network takes at least two vectors.
    static constexpr std::size_t sort_width = larger<std::size_t>(front_capacity, 32);
    // A block counts as full with this many slots still free: a split appends whole strides.
    static constexpr std::size_t block_slack = use == lane_use::elements
                                                   ? larger<std::size_t>(line_bytes / sizeof(T), 8)
                                               : by_words ? line_bytes / sizeof(T)
                                                          : 4;
    // The pivots' ranks are padded to a multiple of this, which usually covers all pivots in one
    // step.
    static constexpr std::size_t scan_width = ranked ? 16 : 1;
    // How far past a run's end a kernel may load.
    static constexpr std::size_t overread_bytes = use != lane_use::ranks
                                                      ? (gather_step + 1) * sizeof(T)
                                                  : by_words ? line_bytes
                                                             : 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

// The memory layout that the structure and the kernels agree on. It does not depend on the
// instruction set, so any kernel can go on with a queue that another has filled: in a file built
// with other flags, or on a CPU that lacks AVX2.
#pragma once

#include <bit>
#include <cstddef>
#include <type_traits>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/plain.hpp"
#include "../order/before.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// What vectors of some width hold of a queue's elements.
enum class lane_use {
    sort_keys,  // scalar code sort keys each element
    keys,       // elements repeat evenly over lanes, so shuffles gather their keys
    elements,   // they move as lanes too; with only two to a vector, scalar code is faster
};

template <class T, class Compare>
constexpr lane_use lane_use_with(std::size_t vector_bytes) noexcept {
    using keys = key_traits<T, Compare>;
    if (!keys::in_place || !std::has_single_bit(sizeof(T)) ||
        sizeof(T) > 4 * sizeof(typename keys::sort_key_type) || memory_sanitizer) {
        return lane_use::sort_keys;
    }
    return 4 * sizeof(T) <= vector_bytes ? lane_use::elements : lane_use::keys;
}

// Whether vectors of some width should partition elements of three or four words that do not move
// as lanes. With only two to a vector, scalar code is as fast.
template <class T, class Compare>
constexpr bool partitions_by_words(std::size_t vector_bytes) noexcept {
    return key_traits<T, Compare>::in_words && sizeof(T) % 4 == 0 &&
           4 * sizeof(T) <= vector_bytes && !memory_sanitizer &&
           lane_use_with<T, Compare>(vector_bytes) == lane_use::sort_keys;
}

// No kernel spills a shorter front, since inserting into it is cheaper than any push to a layer.
template <class Traits>
inline constexpr std::size_t least_crowded = smaller<std::size_t>(32, Traits::max_front);

// A sort loads the keys of this many elements at a time.
inline constexpr std::size_t gather_step = 16;

template <class T, class Compare, class Traits>
struct geometry {
    using keys = key_traits<T, Compare>;
    using sort_key_type = typename keys::sort_key_type;
    // Whether some kernel may use vectors.
    static constexpr bool has_sort_key = keys::reach != sort_key_reach::none;

private:
    // How the widest vectors would be used.
    static constexpr lane_use use = lane_use_with<T, Compare>(line_bytes);
    static constexpr bool by_words = partitions_by_words<T, Compare>(line_bytes);

public:
    // Enough for the longest bucket that any kernel sorts. Past that, one more partition is cheaper
    // than the longer sort.
    static constexpr std::size_t front_capacity =
        smaller<std::size_t>(has_sort_key ? 128 : 64, Traits::max_front);
    // The most that a refill takes from a bucket. Its pivot and the old top fill the front up.
    static constexpr std::size_t max_refill = front_capacity - 2;
    // The length of the array that a sort may write. A network takes at least two vectors.
    static constexpr std::size_t sort_width = larger<std::size_t>(front_capacity, 32);
    // A block counts as full with this many slots still free: a partition appends whole strides.
    static constexpr std::size_t block_slack = use == lane_use::elements
                                                   ? larger<std::size_t>(line_bytes / sizeof(T), 8)
                                               : by_words ? line_bytes / sizeof(T)
                                                          : 4;
    // The pivots' sort keys are padded to a multiple of this, which usually covers all pivots in
    // one step.
    static constexpr std::size_t scan_width = has_sort_key ? 16 : 1;
    // How far past a run's end a kernel may load.
    static constexpr std::size_t overread_bytes = use != lane_use::sort_keys
                                                      ? (gather_step + 1) * sizeof(T)
                                                  : by_words ? line_bytes
                                                             : 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

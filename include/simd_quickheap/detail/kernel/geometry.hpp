// The sizes that the structure and a kernel must agree on.
#pragma once

#include <bit>
#include <cstddef>
#include <type_traits>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/plain.hpp"
#include "../base/tuning.hpp"
#include "../order/before.hpp"
#include "../order/key_traits.hpp"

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
    if (std::is_void_v<typename keys::stored> || !std::has_single_bit(sizeof(T)) ||
        sizeof(T) > 4 * sizeof(typename keys::rank_type) || memory_sanitizer) {
        return lane_use::ranks;
    }
    return 4 * sizeof(T) <= vector_bytes ? lane_use::elements : lane_use::keys;
}

// VectorBytes is 0 for the scalar kernel.
template <class T, class Compare, class Traits, std::size_t VectorBytes>
struct geometry {
    using keys = key_traits<T, Compare>;
    using rank_type = typename keys::rank_type;
    static constexpr detail::tuning tuning = Traits::tuning;

private:
    static constexpr bool vectors = VectorBytes != 0;
    static constexpr lane_use use =
        vectors ? lane_use_with<T, Compare>(VectorBytes) : lane_use::ranks;
    static constexpr std::size_t per_vector =
        use == lane_use::elements ? VectorBytes / sizeof(T) : 1;

public:
    // Past this, sorting a bucket costs more than splitting it once more.
    static constexpr std::size_t front_capacity =
        smaller<std::size_t>(vectors ? 4 * VectorBytes : 32, tuning.max_front);
    // The most that a refill takes from a bucket. Its pivot and the old top fill the front up.
    static constexpr std::size_t max_refill = front_capacity - 2;
    // No shorter front is ever spilled.
    static constexpr std::size_t least_crowded =
        vectors ? smaller(larger<std::size_t>(32, 8 * per_vector), front_capacity)
        : cheap_to_compare<T, Compare> ? front_capacity
                                       : front_capacity / 2;
    // The length of the array that a sort may write.
    static constexpr std::size_t sort_width = larger(front_capacity, VectorBytes / 2);
    // A block counts as full with this many slots still free: a split appends whole strides.
    static constexpr std::size_t block_slack =
        use == lane_use::elements ? larger<std::size_t>(per_vector, 8) : 4;
    // The pivots' ranks are padded to a multiple of this.
    static constexpr std::size_t scan_width = vectors ? 16 : 1;
    // How far past a run's end a kernel may load.
    static constexpr std::size_t overread_bytes =
        use != lane_use::ranks ? (sort_width + 1) * sizeof(T) : 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

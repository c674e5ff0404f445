// How many layers there may be, and which to join so that they stay that few.
#pragma once

#include <cstddef>

#include "../base/path.hpp"
#include "bucket.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A round of joins spares the lowest layer, and needs two others to join.
inline constexpr std::size_t fewest_layers = 3;

// Each layer pins a block and a row of the table. With no more layers than this, the elements stay
// within four times their own memory. It matters only below a few thousand elements.
template <class T, class Geometry>
constexpr std::size_t affordable_layers(std::size_t elements) noexcept {
    // In elements: a block's header, and a row of a table that may be half unused.
    constexpr std::size_t overhead = (line_bytes + 2 * sizeof(bucket<T>)) / sizeof(T);
    // Longer layers could be joined into a bucket that is due to be split again.
    constexpr std::size_t most_per_layer = Geometry::tuning.max_unsplit / 8;
    constexpr std::size_t per_layer =
        smaller(larger(Geometry::front_capacity / 2, overhead), most_per_layer);
    // The front, the inbox and a split take about as much memory as this many layers.
    constexpr std::size_t fixed_cost = 3;
    return larger(elements / per_layer, fewest_layers + fixed_cost) - fixed_cost;
}

template <class T, class Geometry>
constexpr std::size_t most_layers(std::size_t elements, std::size_t most_ever_held) noexcept {
    // After a round of joins, every second layer doubles the number of elements below it.
    const std::size_t joined = 2 * binary_digits(elements / Geometry::max_refill) + fewest_layers;
    return smaller(joined + Geometry::tuning.layer_step,
                   affordable_layers<T, Geometry>(most_ever_held));
}

// Joins neighbours that together hold fewer elements than all below them, the rule of Brodal et al.
// That leaves a logarithmic number of layers. `below` starts as the front's share. A busy bucket
// waits for the next round, since giving up its chore would take linear time.
//
// Then joins the smallest neighbours until fewer than `most` layers are left. Both steps spare the
// lowest layer, or they could undo the split that has just made it.
template <class Traits>
void join_small_layers(auto& table, std::size_t below, std::size_t most) {
    SIMD_QUICKHEAP_ASSERT(most >= fewest_layers);
    const auto joined_size = [&](std::size_t layer) {
        return table.bucket_of(layer).size() + table.bucket_of(layer - 1).size() + 2;
    };
    const std::size_t lowest = table.count() - 1;
    for (std::size_t layer = table.count(); layer-- > 1;) {
        if (layer == lowest || joined_size(layer) >= below || table.bucket_of(layer).is_busy() ||
            table.bucket_of(layer - 1).is_busy()) {
            below += table.bucket_of(layer).size() + 1;
        } else {
            Traits::took(path::join);
            table.join_downwards(layer - 1, true);
        }
    }
    while (table.count() >= most) {
        Traits::took(path::forced_join);
        std::size_t smallest = 1;
        for (std::size_t layer = 2; layer + 1 < table.count(); ++layer) {
            if (joined_size(layer) < joined_size(smallest)) smallest = layer;
        }
        table.join_downwards(smallest - 1, true);
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

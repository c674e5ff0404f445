// How many layers there may be, and which to merge so that they stay that few.
#pragma once

#include <cstddef>

#include "../base/failure.hpp"
#include "../base/path.hpp"
#include "schedule.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class Traits>
class merge_rule {
public:
    // Both count elements. The overhead is what a layer takes beside its partly filled block.
    constexpr merge_rule(std::size_t front_capacity, std::size_t overhead) noexcept
        : max_refill_(front_capacity - 2),
          // Longer layers could be merged into a bucket that is due to be partitioned again.
          per_layer_(
              smaller(larger(front_capacity / 2, overhead), Traits::tuning::short_bucket / 8)) {}

    // Each layer pins a block and a row of the table. With no more layers than this, the elements
    // stay within four times their own memory. It matters only below a few thousand elements.
    constexpr std::size_t affordable_layers(std::size_t elements) const noexcept {
        // The front, the insertion buffer and a partition take about as much memory as this many
        // layers.
        constexpr std::size_t fixed_cost = 3;
        return larger(elements / per_layer_, fewest_layers + fixed_cost) - fixed_cost;
    }

    constexpr std::size_t most_layers(std::size_t elements,
                                      std::size_t most_ever_held) const noexcept {
        // After a round of merges, every second layer doubles the number of elements below it.
        const std::size_t merged = 2 * binary_digits(elements / max_refill_) + fewest_layers;
        return smaller(merged + Traits::tuning::layer_step, affordable_layers(most_ever_held));
    }

    // Merges neighbours that together hold fewer elements than all below them, the rule of Brodal
    // et al. That leaves a logarithmic number of layers. A busy bucket waits for the next round,
    // since giving up its pending work would take linear time.
    //
    // Then merges the smallest neighbours until fewer than `most` layers are left. Both steps spare
    // the lowest layer, or they could undo the partition that has just made that layer.
    void merge_layers(std::size_t layers, std::size_t most, auto load_of,
                      auto merge_downwards) const {
        SIMD_QUICKHEAP_ASSERT(most >= fewest_layers);
        const auto merged_size = [&](std::size_t layer) {
            return load_of(layer).pops + load_of(layer - 1).pops;
        };
        const std::size_t lowest = layers - 1;
        for (std::size_t layer = layers, below = max_refill_; layer-- > 1;) {
            if (layer == lowest || merged_size(layer) >= below || load_of(layer).is_busy ||
                load_of(layer - 1).is_busy) {
                below += load_of(layer).pops;
            } else {
                Traits::took(path::merge);
                merge_downwards(layer - 1), --layers;
            }
        }
        for (; layers >= most; --layers) {
            Traits::took(path::forced_merge);
            std::size_t smallest = 1;
            for (std::size_t layer = 2; layer + 1 < layers; ++layer) {
                if (merged_size(layer) < merged_size(smallest)) smallest = layer;
            }
            merge_downwards(smallest - 1);
        }
    }

private:
    // A round of merges spares the lowest layer, and needs two others to merge.
    static constexpr std::size_t fewest_layers = 3;

    std::size_t max_refill_;
    std::size_t per_layer_;  // the elements that pay for one layer
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

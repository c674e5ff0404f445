// Decides which bucket is partitioned when, so that no call takes long.
//
// A refill partitions the lowest bucket at once. It finds that bucket short, because every few
// hundred calls a slice of work goes to the lowest bucket that is *due*: busy, or long beside all
// elements that pop before it. Refills would make the same partitions anyway, only later.
//
// Invariant: unless is_behind(), no bucket can become due by its length before `leeway_` more
// elements have entered or left. tests/interface/latency_test.cpp checks what follows from that.
#pragma once

#include "../base/arithmetic.hpp"
#include "../base/failure.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// All that the schedule knows of a layer.
struct layer_load {
    std::size_t pops;  // how many pops its elements will serve
    std::size_t work;  // the most that a refill could have to read of its bucket
    bool is_busy;
};

template <class Tuning>
class partition_schedule {
public:
    // Whether a bucket is waiting for slices.
    bool is_behind() const noexcept { return is_behind_; }

    // Counts elements that enter or leave the layers. True if a slice must come first.
    SIMD_QUICKHEAP_INLINE bool needs_slice(std::size_t passing) noexcept {
        if (passing >= leeway_) [[unlikely]] {
            return true;
        }
        leeway_ -= passing;
        return false;
    }

    // Returns the lowest layer that is due, if is_behind() afterwards. Otherwise notes how soon
    // pops can make a layer due.
    std::size_t find_due(std::size_t layers, auto load_of) noexcept {
        std::size_t leeway = Tuning::slice_interval;
        for (std::size_t below = 0; leeway != 0 && layers-- != 0;) {
            const layer_load load = load_of(layers);
            if (load.work > Tuning::short_bucket)
                leeway = smaller(leeway, below - smaller(below, load.work / Tuning::lead));
            if (load.is_busy) leeway = 0;
            below += load.pops;
        }
        is_behind_ = leeway == 0;
        // The extra one keeps the push within a replace_top from taking a second slice.
        leeway_ = is_behind_ ? Tuning::slice_interval : leeway + 1;
        return layers;
    }

private:
    std::size_t leeway_ = 0;
    bool is_behind_ = false;
};

// How many layers there may be, and which to merge so that they stay that few.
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
                Traits::took("merge");
                merge_downwards(layer - 1), --layers;
            }
        }
        for (; layers >= most; --layers) {
            Traits::took("forced_merge");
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

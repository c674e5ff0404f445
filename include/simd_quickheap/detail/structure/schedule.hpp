// Decides which bucket is partitioned when, so that no call takes long.
//
// A refill partitions the lowest bucket at once. It finds that bucket short, because every few
// hundred calls a slice of work goes to the lowest bucket that is *due*: busy, or long beside all
// elements that pop before it. Refills would make the same partitions anyway, only later.
//
// Invariant: unless is_behind(), no bucket can become due by its length before `leeway_` more
// elements have entered or left. tests/interface/latency_test.cpp checks what follows from that.
#pragma once

#include <cstddef>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"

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

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

// How much the front should hold.
#pragma once

#include <cstddef>
#include <cstdint>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/path.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A long front saves splits, but a push that lands deep in it shifts many elements. That happens
// while a queue grows, when it is small, and when a few busy elements sit on top of many idle ones.
// Pacing only ever changes speed.
template <class Kernel>
class pacing {
public:
    // Whether pushes have been filling the front, and not refills.
    bool growing() const noexcept { return patience_ == 0; }

    // For each push into a crowded front. Returns whether to spill first.
    SIMD_QUICKHEAP_INLINE bool note_push(bool deep) noexcept {
        if (patience_ <= 1) [[unlikely]] {
            if (deep && patience_ == 1) {
                Kernel::traits::took(path::shorten_front);
                ceiling_ = least();
            }
            return deep;
        }
        patience_ = static_cast<std::uint8_t>(patience_ - deep);
        return false;
    }

    // Whether the last few pushes into the front went to its back, as first in, first out has it.
    bool appending() const noexcept { return appends_ == UINT8_MAX; }

    // Without a branch, since in a short front any push may land there by chance.
    SIMD_QUICKHEAP_INLINE void note_landing(bool at_back) noexcept {
        appends_ = static_cast<std::uint8_t>(appends_ * 2U + (at_back ? 1U : 0U));
    }

    void note_spill() noexcept { patience_ = 0; }

    // The most that a refill should take from its bucket.
    std::size_t refill_size(std::size_t in_layers) const noexcept {
        const std::size_t most = smaller<std::size_t>(ceiling_, Kernel::max_sorted());
        return smaller(larger<std::size_t>(least(), in_layers / 4), most);
    }

    void note_refill(bool layers_left) noexcept {
        // A queue that pushes evenly has a handful of deep pushes between two refills.
        patience_ = static_cast<std::uint8_t>(layers_left ? Kernel::max_sorted() / 4 + 1 : 0);
        // Slowly, since each return to a front that is too long costs that many deep pushes.
        if (ceiling_ < Kernel::geometry::max_refill) ++ceiling_;
    }

private:
    // The bucket's pivot and the old top take two more places.
    static constexpr std::uint8_t least() noexcept { return Kernel::geometry::least_crowded - 2; }

    // One more than the deep pushes that may still come before a spill; 0 while the queue grows.
    std::uint8_t patience_ = 0;
    // The longest refill. It falls when patience runs out.
    std::uint8_t ceiling_ = Kernel::geometry::max_refill;
    // A bit for each of the last eight insertions.
    std::uint8_t appends_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

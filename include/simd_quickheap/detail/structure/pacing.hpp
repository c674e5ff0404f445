// How long the front's sorted part should be.
//
// A long sorted part saves splits, but a push that lands deep in it shifts many elements. That
// happens while a queue grows, when it is small, and when a few busy elements sit on top of many
// idle ones. Pacing has no invariant: any state of it is correct, and changes only the speed.
#pragma once

#include <cstddef>
#include <cstdint>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/path.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// What a spill leaves in the front. Keeping few sends most of the next pushes to the layers, and
// keeping more than the top saves the next pop a refill.
inline constexpr std::size_t kept_by_spill = 2;

template <class Kernel>
class pacing {
public:
    // In a crowded front, a push is deep if it lands behind this many elements.
    static constexpr std::size_t deep() noexcept { return Kernel::crowded_front / deep_share; }

    // How much of a flat queue should stay sorted, so that each refill's pass over the backlog
    // serves enough pops: a third of all elements, or half of a few.
    static std::size_t sorted_share(std::size_t all) noexcept {
        return larger(all / flat_share, smaller(all / 2, Kernel::geometry::least_crowded));
    }

    // Whether pushes have filled the front, rather than refills.
    bool is_growing() const noexcept { return patience_ == 0; }
    // Whether the last eight insertions went to the back, as with first in, first out.
    bool is_appending() const noexcept { return appends_ == UINT8_MAX; }

    // For each push into a crowded front. Returns whether to spill first.
    SIMD_QUICKHEAP_INLINE bool note_push(bool is_deep) noexcept {
        if (patience_ <= 1) [[unlikely]] {
            if (is_deep && patience_ == 1) {
                Kernel::traits::took(path::shorten_front);
                ceiling_ = least_refill();
            }
            return is_deep;
        }
        patience_ = static_cast<std::uint8_t>(patience_ - is_deep);
        return false;
    }

    // Without a branch, since in a short front any push may land at the back by chance.
    SIMD_QUICKHEAP_INLINE void note_landing(bool at_back) noexcept {
        appends_ = static_cast<std::uint8_t>(appends_ * 2U + (at_back ? 1U : 0U));
    }

    void note_spill() noexcept { patience_ = 0; }

    // The most that a refill should take from its bucket.
    std::size_t refill_size(std::size_t in_layers) const noexcept {
        const std::size_t most = smaller<std::size_t>(ceiling_, Kernel::max_sorted());
        return smaller(larger<std::size_t>(least_refill(), in_layers / layered_share), most);
    }

    void note_refill(bool more_remain) noexcept {
        patience_ = static_cast<std::uint8_t>(
            more_remain ? Kernel::max_sorted() / pops_per_deep_push + 1 : 0);
        // Rises slowly, since each return to a front that is too long costs all that patience.
        if (ceiling_ < Kernel::geometry::max_refill) ++ceiling_;
    }

private:
    // An insertion within the first quarter of a crowded front is still cheaper than a layer.
    static constexpr std::size_t deep_share = 4;
    // With more of the queue sorted than one part in this many, too many pushes land in that part.
    static constexpr std::size_t flat_share = 3;
    static constexpr std::size_t layered_share = 4;
    // A queue whose pushes spread evenly has fewer deep pushes than this allows.
    static constexpr std::size_t pops_per_deep_push = 4;

    // The bucket's pivot and the old top take two more places.
    static constexpr std::uint8_t least_refill() noexcept {
        return Kernel::geometry::least_crowded - 2;
    }

    // One more than the deep pushes that may still come before a spill; 0 while the queue grows.
    std::uint8_t patience_ = 0;
    // The longest refill. It falls when patience runs out.
    std::uint8_t ceiling_ = Kernel::geometry::max_refill;
    // A bit for each of the last eight insertions, set if it went to the back.
    std::uint8_t appends_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

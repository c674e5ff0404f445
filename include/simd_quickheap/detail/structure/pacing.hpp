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

    // From this length on, a flat queue asks kept_sorted() before it inserts.
    std::size_t crowded() const noexcept { return crowded_; }
    // Whether the last eight insertions landed near the back, or four where each saves much.
    bool is_appending() const noexcept {
        return (misses_ & (Kernel::geometry::inserts_from_back ? 0xFU : 0xFFU)) == 0;
    }

    // How much of a crowded sorted part should stay sorted. The rest joins the backlog.
    std::size_t kept_sorted(std::size_t sorted, std::size_t all) noexcept {
        if (crowded_ < usually_crowded()) {
            // Nearly rising keys then all follow the sorted part, and are simply appended.
            if (count_ones(misses_) <= misses_when_rising) return sorted - sorted / rising_share;
            crowded_ = usually_crowded();
            return sorted;
        }
        // Pushes have filled it, rather than refills. Keeping few makes most next pushes appends,
        // but brings the next refill sooner, which is dear if moves are.
        if (patience_ == 0)
            return Kernel::geometry::inserts_from_back ? crowded() / 2 : kept_by_spill;
        // Enough that each refill's pass over the backlog serves many pops.
        const std::size_t share =
            larger(all / flat_share, smaller(all / 2, Kernel::geometry::least_crowded));
        return sorted < share ? sorted : larger(crowded(), share) - 2;
    }

    // Whether a flat queue is about as long as at its last refill, and worth keeping sorted.
    bool is_steady(std::size_t all) const noexcept {
        return Kernel::geometry::max_kept_sorted != 0 && crowded_ > usually_crowded() &&
               all <= crowded() && crowded() <= all + 2 * (all / drift_share);
    }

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
    SIMD_QUICKHEAP_INLINE void note_landing(bool is_near_back) noexcept {
        misses_ = static_cast<std::uint8_t>(misses_ * 2U + (is_near_back ? 0U : 1U));
    }

    void note_spill() noexcept { patience_ = 0, crowded_ = usually_crowded(); }

    // The most that a refill should take from its bucket.
    std::size_t refill_size(std::size_t in_layers) const noexcept {
        const std::size_t most = smaller<std::size_t>(ceiling_, Kernel::max_sorted());
        return smaller(larger<std::size_t>(least_refill(), in_layers / layered_share), most);
    }

    // `flat_size` is 0 for a refill from the layers.
    void note_refill(bool more_remain, std::size_t flat_size) noexcept {
        const std::size_t steady =
            smaller(flat_size + flat_size / drift_share, Kernel::geometry::max_kept_sorted);
        crowded_ = static_cast<std::uint8_t>(larger<std::size_t>(usually_crowded(), steady));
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
    static constexpr std::size_t layered_share = 2;
    // A queue whose pushes spread evenly has fewer deep pushes than this allows.
    static constexpr std::size_t pops_per_deep_push = 4;
    // Keys count as rising if at most this many of the last eight missed the back. Random ones
    // hardly ever do. One part in `rising_share` of the sorted elements then joins the backlog.
    static constexpr unsigned misses_when_rising = 5;
    static constexpr std::size_t rising_share = 4;
    // A steady size stays within one part in this many.
    static constexpr std::size_t drift_share = 8;

    static constexpr std::uint8_t usually_crowded() noexcept {
        return smaller(Kernel::crowded_front, Kernel::geometry::crowded_when_flat);
    }
    // The bucket's pivot and the old top take two more places.
    static constexpr std::uint8_t least_refill() { return Kernel::geometry::least_crowded - 2; }

    // One more than the deep pushes that may still come before a spill; 0 while the queue grows.
    std::uint8_t patience_ = 0;
    // The longest refill. It falls when patience runs out.
    std::uint8_t ceiling_ = Kernel::geometry::max_refill;
    // A bit for each of the last eight insertions, set unless it landed near the back.
    std::uint8_t misses_ = UINT8_MAX;
    std::uint8_t crowded_ =
        smaller<std::size_t>(usually_crowded(), Kernel::geometry::first_crowded);
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

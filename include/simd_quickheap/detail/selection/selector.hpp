// A stable quickselect and quicksort within one array, made of the kernel's split and sort.
//
// "Stable" means that equivalent elements keep their order, also through a throw.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "../base/failure.hpp"
#include "../base/gather.hpp"
#include "../base/path.hpp"
#include "../kernel/scalar/sort.hpp"
#include "../kernel/seam.hpp"
#include "../order/guaranteed_pivot.hpp"
#include "../order/search.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Lives for one call. If a move throws and cannot be undone, it empties the array.
template <class T, class Compare, class Memory, class Kernel>
class selector {
    using geometry = typename Kernel::geometry;

public:
    // How many elements the scratch memory must hold, for an array of that many.
    static constexpr std::size_t scratch_for(std::size_t count) noexcept {
        return lower_slots(count) + 1 + count + margin;
    }

    // The array and the scratch memory must both allow the geometry's overread.
    selector(Compare& compare, Memory& memory, run<T>& array, T* scratch) noexcept
        : compare_(compare), memory_(memory), array_(array), scratch_(scratch) {}

    // Returns a place between `least` and `most`, inclusive. It holds the element that a sort of
    // [first, last) would put there, with all that pop earlier before it.
    SIMD_QUICKHEAP_NOINLINE T* select(T* first, T* last, T* least, T* most) {
        SIMD_QUICKHEAP_ASSERT(first <= least && least <= most && most < last);
        const std::size_t few = smaller(most_selected_by_sorting, Kernel::max_sorted());
        for (unsigned lopsided = 0; detail::length(first, last) > few;) {
            const std::size_t count = detail::length(first, last);
            const bool guaranteed =
                lopsided >= tolerated_lopsided && count >= geometry::tuning.min_lopsided;
            T* const place = split(first, last,
                                   guaranteed ? guaranteed_pivot_of(first, last)
                                              : sample(first, count, least + (most - least) / 2));
            if (place < least) {
                first = place + 1;
            } else if (place > most) {
                last = place;
            } else {
                return place;
            }
            const std::size_t set_aside = count - detail::length(first, last);
            // Only a broken order defeats a guaranteed pivot, and then any place will do.
            if (guaranteed && set_aside <= count / impossible_share) return least;
            lopsided = set_aside < count / lopsided_share ? lopsided + 1 : 0;
        }
        sort_short(first, detail::length(first, last));
        return least;
    }

    // Sorts the elements of [first, last) that pop first into the places before `wanted`.
    SIMD_QUICKHEAP_NOINLINE void sort(T* first, T* last, T* wanted) {
        while (first < wanted) {
            const std::size_t count = detail::length(first, last);
            if (count <= Kernel::max_sorted()) return sort_short(first, count);
            // Any place that is not near an end keeps the recursion shallow.
            const std::size_t end_part = count / near_end_share;
            T* const place = select(first, last, first + end_part, last - 1 - end_part);
            sort(first, place, detail::smaller(place, wanted));
            first = place + 1;
        }
    }

private:
    // A kernel stops when a half has only the geometry's slack left.
    static constexpr std::size_t margin = geometry::block_slack + 1;
    // A pivot is one of up to this many samples, which the narrowest sorting network takes.
    static constexpr std::size_t max_samples = smaller<std::size_t>(31, geometry::max_refill);
    // Beyond this, a split or two take less time than a sort.
    static constexpr std::size_t most_selected_by_sorting = 32;
    static constexpr std::size_t elements_per_sample = 8;
    static constexpr std::size_t near_end_share = 8;
    // A split is lopsided if it sets aside less than one element in this many. A guaranteed pivot
    // costs as much as dozens of splits, so it waits for several such splits in a row.
    static constexpr std::size_t lopsided_share = 16;
    static constexpr unsigned tolerated_lopsided = 3;
    // Twice the worst share that a guaranteed pivot allows.
    static constexpr std::size_t impossible_share = 64;

    // A split's lower half passes through this many slots, which stay in the cache.
    static constexpr std::size_t lower_slots(std::size_t count) noexcept {
        return smaller(count, geometry::flat_capacity) + margin;
    }

    SIMD_QUICKHEAP_NOINLINE void sort_short(T* first, std::size_t count) {
        if (detail::ascends(compare_, first, first + count)) return;
        alignas(line_bytes) std::array<std::int32_t, geometry::sort_width> order;
        Kernel::sort(compare_, first, count, {}, order.data());
        if constexpr (plain<T>) {
            detail::copy_bytes(scratch_, first, count);
            detail::gather(first, scratch_, order.data(), count);
        } else {
            memory_.permute(first, order.data(), count);
        }
    }

    // An element that a sort would probably put near `aim`.
    T* sample(T* first, std::size_t count, T* aim) {
        const std::size_t samples =
            smaller(count / elements_per_sample | 3U, smaller(max_samples, Kernel::max_sorted()));
        const std::size_t part = smaller<std::size_t>(count, INT32_MAX) / samples;
        std::array<std::int32_t, max_samples> drawn;
        for (std::size_t i = 0; i < samples; ++i)
            drawn[i] = static_cast<std::int32_t>(i * part + draw_below(part, random_));
        const auto wanted =
            static_cast<std::size_t>(std::uint64_t{samples} * detail::length(first, aim) / count);
        if constexpr (cheap_to_copy<T> && Kernel::instruction_set != isa::scalar) {
            alignas(line_bytes) std::array<std::int32_t, geometry::sort_width> order;
            detail::gather(scratch_, first, drawn.data(), samples);
            Kernel::sort(compare_, scratch_, samples, {}, order.data());
            return first + drawn.data()[order[wanted]];
        } else {
            detail::sort_by_merging<max_samples>(compare_, first, samples, drawn.data());
            return first + drawn[wanted];
        }
    }

    SIMD_QUICKHEAP_RARE T* guaranteed_pivot_of(T* first, T* last) {
        Kernel::traits::took(path::guaranteed_pivot);
        struct only_run {
            T* first;
            T* last;
            only_run* next;
        } all{first, last, nullptr};
        return guaranteed_pivot<T, Compare, only_run>::find(compare_, std::addressof(all),
                                                            detail::length(first, last));
    }

    // While a split runs, the array has a hole from `filled` to `unread`. The elements that belong
    // there lie in the scratch memory.
    struct halves {
        T* filled;
        T* unread;
        run<T> lower;
        run<T> upper;  // the pivot comes first, once it has been read
    };

    // Returns the pivot's new place. Its equivalents stay on their side of it.
    SIMD_QUICKHEAP_NOINLINE T* split(T* first, T* last, T* pivot) {
        const std::size_t count = detail::length(first, last);
        T* const pivot_slot = scratch_ + lower_slots(count);
        halves both{first,
                    first,
                    {scratch_, scratch_, pivot_slot},
                    {pivot_slot + 1, pivot_slot + 1, scratch_ + scratch_for(count)}};
        T* place = nullptr;
        detail::on_failure(
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                read_up_to<ties::down>(pivot, *pivot, both);
                memory_.move_to(pivot_slot, pivot, 1);
                ++both.unread, --both.upper.first;
                read_up_to<ties::up>(last, *pivot_slot, both);
                place = both.filled;
                move_back(both.upper, both);
            },
            [&] { close_hole(both); });
        return place;
    }

    template <ties Ties>
    SIMD_QUICKHEAP_INLINE void read_up_to(T* end, T& pivot, halves& both) {
        // Far enough to hide the wait for memory.
        constexpr std::uintptr_t ahead = 16 * line_bytes;
        while (both.unread != end) {
            Kernel::template split<Ties>(compare_, memory_, pivot, both.unread, end, both.lower,
                                         both.upper, ahead);
            move_back(both.lower, both);
            both.lower.first = both.lower.last = scratch_;
        }
    }

    SIMD_QUICKHEAP_INLINE void move_back(run<T>& half, halves& both) {
        memory_.relocate(both.filled, half.first, half.size());
    }

    SIMD_QUICKHEAP_RARE void close_hole(halves& both) {
        detail::on_failure([&] { move_back(both.lower, both), move_back(both.upper, both); },
                           [&] {
                               memory_.destroy(both.lower.first, both.lower.last);
                               memory_.destroy(both.upper.first, both.upper.last);
                               memory_.destroy(array_.first, both.filled);
                               memory_.destroy(both.unread,
                                               std::exchange(array_.last, array_.first));
                           });
    }

    Compare& compare_;
    Memory& memory_;
    run<T>& array_;
    T* scratch_;
    std::uint32_t random_ = 1;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

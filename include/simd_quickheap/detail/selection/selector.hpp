// Selection and sorting within an array, by the kernel's partition and sort.
//
// Equivalent elements keep their order, also through a throw.
#pragma once

#include "../structure/quickselect.hpp"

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
        T* const place = detail::quickselect<Kernel>(
            compare_, first, last, {least, least + (most - least) / 2, most},
            smaller(most_selected_by_sorting, Kernel::max_sorted()),
            [&](T* from, T* to, T* pivot) { return partition(from, to, pivot); });
        if (place != nullptr) return place;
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
    // Beyond this, a partition or two take less time than a sort.
    static constexpr std::size_t most_selected_by_sorting = 32;
    static constexpr std::size_t near_end_share = 8;

    // A partition's lower half passes through this many slots, which stay in the cache.
    static constexpr std::size_t lower_slots(std::size_t count) noexcept {
        return smaller(count, tuning_for<Kernel>::small_capacity) + margin;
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

    // While a partition runs, the array has a hole from `filled` to `unread`. The elements that
    // belong there lie in the scratch memory.
    struct halves {
        T* filled;
        T* unread;
        run<T> lower;
        run<T> upper;  // the pivot comes first, once it has been read
    };

    // Returns the pivot's new place. Its equivalents stay on their side of it.
    SIMD_QUICKHEAP_NOINLINE T* partition(T* first, T* last, T* pivot) {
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
            Kernel::template partition<Ties>(compare_, memory_, pivot, both.unread, end, both.lower,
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
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

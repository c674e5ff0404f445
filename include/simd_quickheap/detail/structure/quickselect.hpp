// Selection and sorting within an array, for the small queue and for top_k.
//
// All steps are stable: equivalent elements keep their order, also if the comparator throws. If a
// move throws, all elements of the array are still alive.
#pragma once

#include "pivot.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// An index into an array of T. Eight bytes for each tiny element would break the bounds on memory.
template <class T>
using index_for = std::conditional_t<(sizeof(T) < 4), std::uint32_t, std::size_t>;

// The places that a selection may end on, and the one that it aims for.
template <class T>
struct target_places {
    T* least;
    T* aim;
    T* most;
};

// Lives for one call. Kernels read and write past a run's end, which the array need not allow. So
// they work on copies in scratch memory. Elements that are costly to copy get indices instead.
template <class T, class Compare, class Memory, class Kernel>
class selector {
    using geometry = typename Kernel::geometry;
    using tuning = tuning_for<Kernel>;
    static constexpr bool partitions_copies =
        cheap_to_copy<T> && tuning::small_capacity * sizeof(T) <= max_scratch_bytes;
    static constexpr bool sorts_copies = partitions_copies || geometry::overread_bytes != 0;
    // The free slots on either side of the copies.
    static constexpr std::size_t margin = geometry::block_slack + 1;

public:
    // For an array of that many elements.
    static constexpr std::size_t scratch_bytes(std::size_t count) noexcept {
        const std::size_t copies = partitions_copies ? count : smaller(count, geometry::max_refill);
        return larger(
            sorts_copies ? (copies + 2 * margin) * sizeof(T) + geometry::overread_bytes : 0,
            partitions_copies ? 0 : count * sizeof(index_for<T>));
    }

    selector(Compare& compare, Memory& memory, void* scratch) noexcept
        : compare_(compare), memory_(memory), scratch_(scratch) {}

    // Partitions [first, last) until a pivot lands on a target place, and returns that place.
    // Returns null once the range, which it narrows around the target, has at most `few` elements.
    T* select(T*& first, T*& last, target_places<T> target, std::size_t few) {
        pivot_sampler sampler(detail::length(first, last));
        for (lopsided_streak streak; detail::length(first, last) > few;) {
            const std::size_t count = detail::length(first, last);
            if (streak.is_order_broken(count)) return target.least;
            T* pivot = nullptr;
            if (streak.wants_guaranteed_pivot<tuning>(count)) [[unlikely]] {
                Kernel::traits::took("guaranteed_pivot");
                const block<T> all{{first, last, last}, nullptr};
                pivot = guaranteed_pivot<T, Compare>::find(compare_, std::addressof(all), count);
            } else {
                pivot =
                    sampler.from_array(compare_, first, count, detail::length(first, target.aim));
            }
            Kernel::traits::took("array_partition");
            T* const place = partition(first, last, pivot);
            if (target.least <= place && place <= target.most) return place;
            place < target.least ? first = place + 1 : last = place;
            streak = streak.after<tuning>(detail::length(first, last),
                                          count - detail::length(first, last) - 1);
        }
        return nullptr;
    }

    // Precondition: the kernel sorts that many.
    void sort(T* first, std::size_t count) {
        alignas(line_bytes) std::array<std::int32_t, geometry::sort_width> order;
        if constexpr (sorts_copies) {
            Kernel::sort(compare_, copy(first, count), count, {}, order.data());
            detail::gather(first, copies(), order.data(), count);
        } else {
            Kernel::sort(compare_, first, count, {}, order.data());
            memory_.permute(first, order.data(), count);
        }
    }

private:
    T* copies() const noexcept { return static_cast<T*>(scratch_) + margin; }
    T* copy(const T* first, std::size_t count) const noexcept {
        return detail::copy_bytes(copies(), first, count), copies();
    }

    // Both return the pivot's new place. Its equivalents stay on their side of it.

    T* partition(T* first, T* last, const T* chosen)
        requires partitions_copies
    {
        T* next = copy(first, detail::length(first, last));
        T* const end = next + detail::length(first, last);
        T pivot(*chosen);
        run<T> low{first, first, last};
        // The upper half overwrites the copies, but stays a stride behind the reading. The pivot
        // goes to the slot before that half.
        run<T> high{next - geometry::block_slack, next - geometry::block_slack, end + 1};
        const auto read_up_to = [&](T* stop, ties side) {
            Kernel::partition(compare_, memory_, pivot, side, next, stop, low, high, 0);
            // The kernel stops early if nearly all elements go down.
            for (; next != stop; ++next)
                detail::put((detail::goes_down(compare_, *next, pivot, side) ? low : high).last++,
                            *next);
        };
        detail::and_finally(
            [&]() {
                read_up_to(next + (chosen - first), ties::down);
                detail::put(--high.first, *next++);
                read_up_to(end, ties::up);
            },
            [&] {
                detail::copy_bytes(low.last, high.first, high.size());
                detail::copy_bytes(low.last + high.size(), next, detail::length(next, end));
            });
        return low.last;
    }

    // All comparisons come before the first move.
    T* partition(T* first, T* last, T* pivot)
        requires(!partitions_copies)
    {
        using index = index_for<T>;
        auto* const source = static_cast<index*>(scratch_);
        // The upper half is listed from the end, and then reversed.
        index* low = source;
        index* high = source + (last - first) - 1;
        const auto deal = [&](T* at, bool goes_down) {
            *low = *high = static_cast<index>(at - first);
            low += opaque<std::size_t>(goes_down);
            high -= 1 - opaque<std::size_t>(goes_down);
        };
        for (T* at = first; at != pivot; ++at) deal(at, !detail::before(compare_, *pivot, *at));
        for (T* at = pivot + 1; at != last; ++at) deal(at, detail::before(compare_, *at, *pivot));
        *low = static_cast<index>(pivot - first);
        for (index* end = source + (last - first); ++high < --end;) std::swap(*high, *end);
        memory_.permute(first, source, detail::length(first, last));
        return first + (low - source);
    }

    Compare& compare_;
    Memory& memory_;
    void* scratch_;
};

// Sorts the earliest elements of a small queue's tail into place, and returns how many: at least
// one. It keeps no pivot, so each element is read a few times before it pops, but the queue needs
// no memory beside its elements.
template <class Kernel, class T, class Compare, class Memory>
SIMD_QUICKHEAP_NOINLINE std::size_t sort_earliest(Compare& compare, Memory& memory, T* first,
                                                  std::size_t count) {
    using tuning = tuning_for<Kernel>;
    using selector_type = selector<T, Compare, Memory, Kernel>;
    SIMD_QUICKHEAP_ASSERT(count != 0 && count <= tuning::small_capacity);
    if (detail::ascends(compare, first, first + count))
        return Kernel::traits::took("tail_sorted"), count;
    alignas(Memory::alignment)
        std::array<std::byte, selector_type::scratch_bytes(tuning::small_capacity)>
            scratch;
    selector_type steps(compare, memory, scratch.data());
    const bool may_sort_all =
        Kernel::geometry::has_sort_key || count <= tuning::most_sorted_by_comparator;
    const std::size_t most = smaller(Kernel::max_sorted(), may_sort_all ? count : count - 1);
    // Well within what the kernel can sort, since a pivot may land later.
    T* const aim = first + smaller(count / tuning::sorted_share, Kernel::max_sorted() * 3 / 4);
    T* last = first + count;
    T* const place = steps.select(first, last, {first, aim, first + most - 1}, most);
    count = detail::length(first, place != nullptr ? place + 1 : last);
    steps.sort(first, count);
    return count;
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

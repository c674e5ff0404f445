// Quickselect within an array, and the small queue's use of it. All steps are stable: equivalent
// elements keep their order, also through a throw.
#pragma once

#include "../kernel/scalar/sort.hpp"
#include "pivot.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// An element that a sort of the array would probably put near `aim`.
template <class T, class Compare>
SIMD_QUICKHEAP_INLINE T* sample_near(Compare& compare, pivot_sampler& sampler, T* first,
                                     std::size_t count, const T* aim) {
    const std::size_t draws = smaller(
        (default_tuning::least_samples - 1 + count / default_tuning::elements_per_sample) | 1U,
        pivot_sampler::max_samples);
    return sampler.from_array(
        compare, first, count, draws,
        to_size(std::uint64_t{draws} * detail::length<T>(first, aim) / count));
}

// The places that a quickselect may end on, and the one that it aims for.
template <class T>
struct target_places {
    T* least;
    T* aim;
    T* most;
};

// Partitions [first, last) until a pivot lands on a target place, and returns that place. Returns
// null once the range, which it narrows around the target, has at most `few` elements.
// partition(first, last, pivot) must return the pivot's new place.
template <class Kernel, class T, class Compare>
SIMD_QUICKHEAP_INLINE T* quickselect(Compare& compare, T*& first, T*& last, target_places<T> target,
                                     std::size_t few, auto partition) {
    using tuning = tuning_for<Kernel>;
    pivot_sampler sampler(detail::length(first, last));
    for (lopsided_streak streak; detail::length(first, last) > few;) {
        const std::size_t count = detail::length(first, last);
        if (streak.is_order_broken(count)) return target.least;
        T* pivot = nullptr;
        if (streak.wants_guaranteed_pivot<tuning>(count)) [[unlikely]] {
            Kernel::traits::took("guaranteed_pivot");
            const block<T> all{{first, last, last}, nullptr};
            pivot = guaranteed_pivot<T, Compare>::find(compare, std::addressof(all), count);
        } else {
            pivot = detail::sample_near(compare, sampler, first, count, target.aim);
        }
        T* const place = partition(first, last, pivot);
        if (target.least <= place && place <= target.most) return place;
        place < target.least ? first = place + 1 : last = place;
        streak = streak.after<tuning>(detail::length(first, last),
                                      count - detail::length(first, last) - 1);
    }
    return nullptr;
}

// Sorts the earliest elements of a small queue's tail into place. It keeps no pivot, so each
// element is read a few times before it pops, but the queue needs no memory beside its elements.
template <class T, class Compare, class Memory, class Kernel>
class partial_sort {
    using geometry = typename Kernel::geometry;
    using tuning = tuning_for<Kernel>;
    static constexpr std::size_t capacity = tuning::small_capacity;

public:
    // Returns how many elements at the start are now sorted and pop first: at least one.
    SIMD_QUICKHEAP_NOINLINE static std::size_t sort_first(Compare& compare, Memory& memory,
                                                          T* first, std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(count != 0 && count <= capacity);
        if (detail::ascends(compare, first, first + count)) {
            Kernel::traits::took("tail_sorted");
            return count;
        }
        if constexpr (cheap_to_copy<T> && capacity * sizeof(T) <= max_scratch_bytes) {
            return through_copies(compare, memory, first, count);
        } else {
            return through_indices(compare, memory, first, count);
        }
    }

private:
    // Well within what the kernel can sort, since a pivot may land later.
    static T* aim_in(T* first, std::size_t count) noexcept {
        return first + smaller(count / tuning::sorted_share, Kernel::max_sorted() * 3 / 4);
    }

    SIMD_QUICKHEAP_INLINE static std::size_t through_copies(Compare& compare, Memory& memory,
                                                            T* first, std::size_t count) {
        // Kernels read and write past a run's end, which the front's buffer does not allow.
        constexpr std::size_t margin =
            larger(geometry::overread_bytes, (geometry::block_slack + 1) * sizeof(T));
        alignas(larger(line_bytes, alignof(T)))
            std::array<std::byte, (1 + geometry::block_slack + capacity) * sizeof(T) + margin>
                room;
        T* const copies = reinterpret_cast<T*>(room.data()) + 1 + geometry::block_slack;
        const std::size_t most = smaller(
            Kernel::max_sorted(),
            geometry::has_sort_key || count <= tuning::most_sorted_by_comparator ? count
                                                                                 : count - 1);
        T* last = first + count;
        const T* const place = detail::quickselect<Kernel>(
            compare, first, last, {first, aim_in(first, count), first + most - 1}, most,
            [&](T* from, T* to, const T* pivot) SIMD_QUICKHEAP_INLINE_LAMBDA {
                return partition(compare, memory, from, to, pivot, copies);
            });
        count = detail::length<T>(first, place != nullptr ? place + 1 : last);
        detail::copy_bytes(copies, first, count);
        alignas(line_bytes) std::array<std::int32_t, geometry::sort_width> order;
        Kernel::sort(compare, copies, count, {}, order.data());
        detail::gather(first, copies, order.data(), count);
        return count;
    }

    // Returns the pivot's new place.
    SIMD_QUICKHEAP_INLINE static T* partition(Compare& compare, Memory& memory, T* first, T* last,
                                              const T* chosen, T* copies) {
        Kernel::traits::took("tail_partition");
        T* next = copies;
        T* const end = copies + detail::length(first, last);
        detail::copy_bytes(copies, first, detail::length(first, last));
        T pivot(*chosen);
        run<T> low{first, first, last};
        // The upper half overwrites the copies, but stays a stride behind the reading. The pivot
        // goes to the slot before that half.
        run<T> high{copies - geometry::block_slack, copies - geometry::block_slack, end + 1};
        const auto read_up_to = [&]<ties Ties>(T* stop) SIMD_QUICKHEAP_INLINE_LAMBDA {
            Kernel::template partition<Ties>(compare, memory, pivot, next, stop, low, high, 0);
            // The kernel stops early if nearly all elements go down.
            for (; next != stop; ++next) {
                const bool goes_down = Ties == ties::down ? !detail::before(compare, pivot, *next)
                                                          : detail::before(compare, *next, pivot);
                detail::put((goes_down ? low : high).last++, *next);
            }
        };
        detail::and_finally(
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                read_up_to.template operator()<ties::down>(copies +
                                                           detail::length<T>(first, chosen));
                detail::put(--high.first, *next++);
                read_up_to.template operator()<ties::up>(end);
            },
            [&] {
                detail::copy_bytes(low.last, high.first, high.size());
                detail::copy_bytes(low.last + high.size(), next, detail::length(next, end));
            });
        return low.last;
    }

    // For elements whose moves are costly. Each step makes all its comparisons before its first
    // move.
    SIMD_QUICKHEAP_INLINE static std::size_t through_indices(Compare& compare, Memory& memory,
                                                             T* first, std::size_t count) {
        alignas(line_bytes) std::array<std::int32_t, larger(capacity, geometry::sort_width)> source;
        for (std::size_t i = 0; i < count; ++i) source[i] = static_cast<std::int32_t>(i);
        // The sorting network pays for a second round of moves, but must not read past the buffer.
        const bool by_network = geometry::overread_bytes == 0 && Kernel::active() != isa::scalar;
        std::size_t taken = count;
        if (count > (by_network ? Kernel::max_sorted() : tuning::most_sorted_by_comparator))
            taken = partition_indices(compare, first, count, source.data());
        if (by_network && taken <= Kernel::max_sorted()) {
            if (taken != count) memory.permute(first, source.data(), count);
            Kernel::sort(compare, first, count = taken, {}, source.data());
        } else {
            detail::sort_by_merging<capacity>(compare, first, taken, source.data());
        }
        memory.permute(first, source.data(), count);
        return taken;
    }

    // Writes the new order to `source`, and moves nothing. Returns how many elements come up to the
    // pivot, inclusive.
    SIMD_QUICKHEAP_INLINE static std::size_t partition_indices(Compare& compare, T* first,
                                                               std::size_t count,
                                                               std::int32_t* source) {
        Kernel::traits::took("tail_partition");
        std::array<std::int32_t, capacity> others;
        std::size_t taken = 0;
        const auto deal = [&](std::size_t i, bool low) SIMD_QUICKHEAP_INLINE_LAMBDA {
            source[taken] = others[i - taken] = static_cast<std::int32_t>(i);
            taken += opaque<std::size_t>(low);
        };
        pivot_sampler sampler(count);
        T* const pivot = detail::sample_near(compare, sampler, first, count, aim_in(first, count));
        std::size_t i = 0;
        for (; first + i != pivot; ++i) deal(i, !detail::before(compare, *pivot, first[i]));
        deal(i, true);
        while (++i != count) deal(i, detail::before(compare, first[i], *pivot));
        detail::copy_bytes(source + taken, others.data(), count - taken);
        return taken;
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

// Sorts the earliest elements of a short range into place, on any kernel. A flat queue refills its
// front from its backlog this way.
//
// This is one step of quickselect, and keeps no pivot. So each element is read a few times before
// it pops, but the queue needs no memory beside its elements.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "../base/failure.hpp"
#include "../base/gather.hpp"
#include "../base/path.hpp"
#include "../order/search.hpp"
#include "scalar/sort.hpp"
#include "seam.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Kernel>
class partial_sort {
    using geometry = typename Kernel::geometry;
    static constexpr std::size_t capacity = geometry::flat_capacity;
    // An unknown comparator may be costly, and should not sort elements that may never pop. Up to
    // this count, sorting all is still cheaper than selecting some first.
    static constexpr std::size_t few = 14;
    // Only an adversary or a broken order makes this many pivots in a row fail.
    static constexpr std::uint32_t max_rounds = 4;

public:
    // Brings the elements that pop first to the start, sorted, and returns how many: at least one.
    // Ties keep their order, also through a throw.
    SIMD_QUICKHEAP_NOINLINE static std::size_t sort_first(auto& compare, auto& memory, T* first,
                                                          std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(count != 0 && count <= capacity);
        if (detail::ascends(compare, first, first + count)) {
            Kernel::traits::took(path::backlog_sorted);
            return count;
        }
        if constexpr (cheap_to_copy<T> && capacity * sizeof(T) <= max_scratch_bytes) {
            return through_copies(compare, memory, first, count);
        } else {
            return through_indices(compare, memory, first, count);
        }
    }

private:
    SIMD_QUICKHEAP_INLINE static std::size_t through_copies(auto& compare, auto& memory, T* first,
                                                            std::size_t count) {
        // Kernels read and write past a run's end, which the front's buffer does not allow.
        constexpr std::size_t margin =
            larger(geometry::overread_bytes, (geometry::block_slack + 1) * sizeof(T));
        alignas(larger(line_bytes, alignof(T)))
            std::array<std::byte, (geometry::block_slack + capacity) * sizeof(T) + margin>
                room;
        T* const copies = reinterpret_cast<T*>(room.data()) + geometry::block_slack;
        std::size_t most = Kernel::max_sorted();
        if (geometry::keys::reach == rank_reach::none) most = smaller(few, most);
        for (std::uint32_t round = 0; count > most; ++round, most = Kernel::max_sorted()) {
            if (round == max_rounds) return insertion_sort(compare, first, count);
            count = split(compare, memory, first, count, low_pivot(compare, first, count, round),
                          copies);
        }
        detail::copy_bytes(copies, first, count);
        alignas(line_bytes) std::array<std::int32_t, geometry::sort_width> order;
        Kernel::sort(compare, copies, count, {}, order.data());
        detail::gather(first, copies, order.data(), count);
        return count;
    }

    // Moves the pivot and the elements that pop before it to the start, and returns how many they
    // are. If they are nearly all, the kernel runs out of room, and this returns `count`.
    SIMD_QUICKHEAP_INLINE static std::size_t split(auto& compare, auto& memory, T* first,
                                                   std::size_t count, const T* chosen, T* copies) {
        Kernel::traits::took(path::backlog_split);
        detail::copy_bytes(copies, first, count);
        T pivot(*chosen);
        T* const middle = copies + detail::length(first, chosen);
        T* const last = copies + count;
        T* next = copies;
        run<T> low{first, first, first + count};
        // The upper half overwrites the copies, but stays a stride behind the reading.
        T* const start = copies - geometry::block_slack;
        run<T> high{start, start, last + 1};
        const auto copy_back = [&] {
            detail::copy_bytes(low.last, start, high.size());
            detail::copy_bytes(low.last + high.size(), next, detail::length(next, last));
        };
        detail::and_finally(
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                Kernel::template split<ties::down>(compare, memory, pivot, next, middle, low, high,
                                                   0);
                if (next != middle) return;
                detail::put(low.last++, pivot);
                Kernel::template split<ties::up>(compare, memory, pivot, ++next, last, low, high,
                                                 0);
            },
            copy_back);
        return next == last ? low.size() : count;
    }

    SIMD_QUICKHEAP_RARE static std::size_t insertion_sort(auto& compare, T* first,
                                                          std::size_t count) {
        Kernel::traits::took(path::backlog_by_insertion);
        for (std::size_t sorted = 1; sorted != count; ++sorted) {
            const std::size_t at = detail::first_where(sorted, [&](std::size_t i) {
                return detail::before(compare, first[sorted], first[i]);
            });
            const T element(std::as_const(first[sorted]));
            detail::copy_bytes(first + at + 1, first + at, sorted - at);
            detail::put(first + at, element);
        }
        return count;
    }

    // Each step makes all its comparisons before its first move.
    SIMD_QUICKHEAP_INLINE static std::size_t through_indices(auto& compare, auto& memory, T* first,
                                                             std::size_t count) {
        alignas(line_bytes) std::array<std::int32_t, larger(capacity, geometry::sort_width)> source;
        for (std::size_t i = 0; i < count; ++i) source[i] = static_cast<std::int32_t>(i);
        // The sorting network pays for a second round of moves, but must not read past the buffer.
        const bool by_network = geometry::overread_bytes == 0 && Kernel::active() != isa::scalar;
        std::size_t taken = count;
        if (count > (by_network ? Kernel::max_sorted() : few)) {
            taken = split_indices(compare, first, count, source.data());
        }
        if (by_network && taken <= Kernel::max_sorted()) {
            if (taken != count) memory.permute(first, source.data(), count);
            Kernel::sort(compare, first, count = taken, {}, source.data());
        } else {
            detail::sort_by_merging<capacity>(compare, first, taken, source.data());
        }
        memory.permute(first, source.data(), count);
        return taken;
    }

    // The same as split(), but writes the new order to `source` and moves nothing.
    SIMD_QUICKHEAP_INLINE static std::size_t split_indices(auto& compare, T* first,
                                                           std::size_t count,
                                                           std::int32_t* source) {
        Kernel::traits::took(path::backlog_split);
        std::array<std::int32_t, capacity> others;
        std::size_t taken = 0;
        const auto deal = [&](std::size_t i, bool low) SIMD_QUICKHEAP_INLINE_LAMBDA {
            source[taken] = others[i - taken] = static_cast<std::int32_t>(i);
            taken += opaque<std::size_t>(low);
        };
        T* const pivot = low_pivot(compare, first, count, 0);
        std::size_t i = 0;
        for (; first + i != pivot; ++i) deal(i, !detail::before(compare, *pivot, first[i]));
        deal(i, true);
        while (++i != count) deal(i, detail::before(compare, first[i], *pivot));
        detail::copy_bytes(source + taken, others.data(), count - taken);
        return taken;
    }

    // The median of the earliest in each of three groups of samples. With g samples a group, about
    // one element in g + 1 pops before it: a third of a backlog, or a quarter of a long one.
    SIMD_QUICKHEAP_INLINE static T* low_pivot(auto& compare, T* first, std::size_t count,
                                              std::uint32_t round) {
        SIMD_QUICKHEAP_ASSERT(count >= 6);
        const std::uint32_t group = count > 2 * geometry::max_refill ? 3 : 2;
        const std::size_t part = static_cast<std::uint32_t>(count) / (3 * group);
        auto random = static_cast<std::uint32_t>(count) + (round << 10U);
        const auto sample = [&](std::size_t index) SIMD_QUICKHEAP_INLINE_LAMBDA {
            random = next_random(random);
            return first + index * part + ((random >> 16U) * part >> 16U);
        };
        std::array<T*, 3> least;
        for (std::size_t g = 0; g < 3; ++g) {
            least[g] = sample(g * group);
            for (std::size_t i = 1; i < group; ++i) {
                T* const other = sample(g * group + i);
                least[g] =
                    detail::choose(detail::before(compare, *other, *least[g]), other, least[g]);
            }
        }
        return detail::median_of_three(compare, least[0], least[1], least[2]);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

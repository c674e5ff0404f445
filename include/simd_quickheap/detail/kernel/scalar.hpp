// The kernel for every element type and comparator, and the description of what a kernel does.
// Where comparisons are cheap it spends more of them to avoid branches; elsewhere it takes the
// fewest.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <type_traits>
#include <utility>

#include "../../isa.hpp"
#include "../compiler.hpp"
#include "../key_traits.hpp"
#include "../memory.hpp"
#include "../run.hpp"
#include "../search.hpp"
#include "scalar_sort.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Traits>
struct scalar_kernel {
    using traits = Traits;
    static constexpr isa instruction_set = isa::scalar;
    static constexpr detail::tuning tuning = Traits::tuning;
    static constexpr bool cheap = cheap_to_compare<T, Compare>;

    // Past this, sorting a bucket costs more than splitting it once more.
    static constexpr std::size_t front_capacity = smaller<std::size_t>(32, tuning.max_front);
    // From this size on, inserting deep into the front costs more than going through a layer.
    static constexpr std::size_t crowded_front = cheap ? front_capacity : front_capacity / 2;
    // Up to this size, an insertion is fastest without vectors and without branches.
    static constexpr std::size_t tiny_front = smaller<std::size_t>(8, front_capacity / 2);
    // The length of the array that sort() may write.
    static constexpr std::size_t sort_width = front_capacity;
    // A split takes this many elements between two looks at its room.
    static constexpr std::size_t stride = 4;
    // The ranks are padded to a multiple of this.
    static constexpr std::size_t scan_width = 1;
    // How far past a run's end a kernel may load.
    static constexpr std::size_t overread_bytes = 0;
    // Whether push_range gains from splitting its elements. Their comparisons must not throw.
    static constexpr bool splits_batches = false;

    // This kernel has no use for ranks.
    using rank_type = std::int8_t;
    static rank_type rank(T& /*element*/) noexcept { return 0; }

    // Whether the element pops before every pivot.
    template <class Rank>
    SIMD_QUICKHEAP_INLINE static bool precedes_pivots(Compare& compare, T& element, Rank /*rank*/,
                                                      pivot_view<T, Rank> pivots) {
        return detail::before(compare, element, pivots.elements[pivots.count - 1]);
    }

    // How many pivots pop after the element. Precondition: the lowest does not.
    SIMD_QUICKHEAP_INLINE static std::size_t count_later_pivots(Compare& compare, T& element,
                                                                rank_type /*rank*/,
                                                                pivot_view<T, rank_type> pivots) {
        if constexpr (cheap) {
            Traits::took(path::scan_by_counting);
            std::size_t later = 0;
            for (std::size_t i = 0; i + 1 < pivots.count; ++i) {
                later += detail::before(compare, element, pivots.elements[i]);
            }
            return later;
        } else {
            Traits::took(path::scan_by_halves);
            return detail::first_where(pivots.count - 1, [&](std::size_t i) {
                return !detail::before(compare, element, pivots.elements[i]);
            });
        }
    }

    // Moves elements from [next, last) to the ends of low and high, in order, until none is left or
    // one of the two has room for no more than a stride. The three stay consistent after a throw.
    // What will be read next lies `ahead` bytes on, modulo the address space.
    template <ties Ties, class Memory>
    SIMD_QUICKHEAP_INLINE static void split(Compare& compare, Memory& elements, T& pivot, T*& next,
                                            T* last, run<T>& low, run<T>& high,
                                            std::uintptr_t ahead) {
        if constexpr (plain<T>) {
            Traits::took(path::split_as_bytes);
            split_plain<Ties>(compare, pivot, next, last, low, high, ahead);
        } else {
            Traits::took(path::split_as_objects);
            split_objects<Ties>(compare, elements, pivot, next, last, low, high, ahead);
        }
    }

    // Writes the indices of the lowest bucket's elements to `order`, in pop order. Moves nothing.
    template <class Rank>
    SIMD_QUICKHEAP_INLINE static void sort(Compare& compare, T* first, std::size_t count,
                                           pivot_view<T, Rank> /*pivots*/, std::int32_t* order) {
        if constexpr (cheap) {
            Traits::took(path::sort_by_counting);
            detail::sort_by_counting<front_capacity>(compare, first, count, order);
        } else {
            Traits::took(path::sort_by_merging);
            detail::sort_by_merging<front_capacity>(compare, first, count, order);
        }
    }

    // Moves the element into the sorted range [top, end), behind its equivalents. The range grows
    // by the raw slot before top. If the comparator throws, nothing has changed.
    // Precondition: the element does not pop before the top.
    template <class Memory>
    SIMD_QUICKHEAP_INLINE static void insert(Compare& compare, [[maybe_unused]] Memory& elements,
                                             T*& top, T* end, T& element) {
        T* const first = top;
        if constexpr (cheap) {
            if constexpr (!memory_sanitizer && (sizeof(T) == 4 || sizeof(T) == 8)) {
                if (detail::length(first, end) <= tiny_front) {
                    Traits::took(path::insert_by_swaps);
                    insert_by_swaps(compare, first, end, element);
                    top = first - 1;
                    return;
                }
            }
            Traits::took(path::insert_by_shifts);
            T* at = first;
            detail::on_failure(
                [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                    do {
                        detail::put(at - 1, *at);
                    } while (++at != end && !detail::before(compare, element, *at));
                },
                [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                    detail::copy_bytes(first, first - 1, detail::length(first, at));
                });
            detail::put(at - 1, element);
            top = first - 1;
        } else {
            Traits::took(path::insert_by_halves);
            T* const slot =
                first + detail::first_where(detail::length(first + 1, end), [&](std::size_t i) {
                    return detail::before(compare, element, first[i + 1]);
                });
            if constexpr (Memory::moves_safely) {
                // Faster than assignments, which must look at what they overwrite.
                T* to = first - 1;
                T* from = first;
                elements.relocate(to, from, detail::length(first, slot + 1));
                elements.construct(slot, std::move(element));
                top = first - 1;
            } else {
                elements.construct(first - 1, std::move(*first));
                top = first - 1;
                for (T* at = first; at != slot; ++at) elements.assign(at, at[1]);
                elements.assign(slot, element);
            }
        }
    }

private:
    template <ties Ties>
    SIMD_QUICKHEAP_INLINE static bool goes_down(Compare& compare, T& element, T& pivot) {
        return Ties == ties::down ? !detail::before(compare, pivot, element)
                                  : detail::before(compare, element, pivot);
    }

    // Carries the element along, and from its place on each neighbour in turn. In a tiny front,
    // touching every element is cheaper than one mispredicted branch.
    SIMD_QUICKHEAP_INLINE static void insert_by_swaps(Compare& compare, T* first, T* end,
                                                      T& element) {
        using word = std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>;
        detail::put(first - 1, *first);
        auto carried = detail::load_as<word>(std::addressof(element));
        std::size_t moved = 1;
        detail::on_failure(
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                for (T* at = first + 1; at != end; ++at) {
                    const bool stays = detail::before(compare, element, *at);
                    auto own = detail::load_as<word>(at);
                    swap_if(stays, own, carried);
                    detail::store_as(at - 1, own);
                    moved += !stays;
                }
            },
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA { detail::copy_bytes(first, first - 1, moved); });
        detail::store_as(end - 1, carried);
    }

    template <ties Ties, class Memory>
    SIMD_QUICKHEAP_INLINE static void split_objects(Compare& compare, Memory& elements, T& pivot,
                                                    T*& next, T* last, run<T>& low, run<T>& high,
                                                    std::uintptr_t ahead) {
        T* from = next;
        T* down = low.last;
        T* up = high.last;
        const T* const down_stop = low.limit - stride;
        const T* const up_stop = high.limit - stride;
        const auto commit = [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
            next = from, low.last = down, high.last = up;
        };
        // Compares first: a load through an element would wait for the previous move's address.
        const auto step = [&](std::size_t count) SIMD_QUICKHEAP_INLINE_LAMBDA {
            detail::prefetch_at(from, ahead, count);
            std::array<std::size_t, stride> lower{};
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t i = 0; i < count; ++i) {
                lower[i] = opaque<std::size_t>(goes_down<Ties>(compare, from[i], pivot));
            }
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t i = 0; i < count; ++i) {
                elements.construct(detail::choose(lower[i] != 0, down, up), std::move(*from));
                elements.destroy(from++);
                down += lower[i];
                up += 1 - lower[i];
            }
        };
        const auto has_room = [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
            return down < down_stop && up < up_stop;
        };
        detail::on_failure(
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                while (detail::length(from, last) >= stride && has_room()) step(stride);
                while (from != last && has_room()) step(1);
            },
            commit);
        commit();
    }

    // Leaves the source intact and commits at its end, so a throw undoes the whole call.
    template <ties Ties>
    SIMD_QUICKHEAP_INLINE static void split_plain(Compare& compare, T& queued_pivot, T*& next,
                                                  T* last, run<T>& low, run<T>& high,
                                                  std::uintptr_t ahead) {
        // A copy of a small pivot can stay in registers.
        constexpr bool copied = cheap && sizeof(T) <= line_bytes;
        std::conditional_t<copied, T, T&> pivot(
            static_cast<std::conditional_t<copied, const T&, T&>>(queued_pivot));
        T* from = next;
        // Byte cursors and byte copies: compilers would shift twice, and copy member by member.
        const auto bytes = [](T* at) { return reinterpret_cast<std::byte*>(at); };
        std::byte* down = bytes(low.last);
        std::byte* up = bytes(high.last);
        const std::byte* const down_stop = bytes(low.limit - stride);
        const std::byte* const up_stop = bytes(high.limit - stride);
        const auto step = [&](T& element) SIMD_QUICKHEAP_INLINE_LAMBDA {
            const auto lower = opaque<std::size_t>(goes_down<Ties>(compare, element, pivot));
            if constexpr (sizeof(T) <= 32) {
                const auto value =
                    detail::load_as<std::array<std::byte, sizeof(T)>>(std::addressof(element));
                detail::store_as(down, value);
                detail::store_as(up, value);
            } else {
                std::memcpy(detail::choose(lower != 0, down, up), bytes(std::addressof(element)),
                            sizeof(T));
            }
            const std::size_t advance = opaque(lower * sizeof(T));
            down += advance;
            up += sizeof(T) - advance;
        };
        for (; down < down_stop && up < up_stop; from += stride) {
            if (detail::length(from, last) < stride) {
                for (; from != last; ++from) step(*from);
                break;
            }
            detail::prefetch_at(from, ahead, stride);
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t i = 0; i < stride; ++i) step(from[i]);
        }
        next = from;
        low.last += detail::length(bytes(low.last), down) / sizeof(T);
        high.last += detail::length(bytes(high.last), up) / sizeof(T);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

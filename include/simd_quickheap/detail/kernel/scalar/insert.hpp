// Inserts into the front one element at a time.
#pragma once

#include "../../order/before.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Traits>
class scalar_insert {
    // With a costly comparator, a longer element's binary search is worth its branches.
    static constexpr bool swaps =
        fits_registers<T> && (sizeof(T) <= 8 || cheap_to_compare<T, Compare>);

public:
    // Up to this size, an insertion is fastest without vectors and without branches.
    static constexpr std::size_t tiny_front = smaller<std::size_t>(8, Traits::max_front / 2);

    template <class Memory>
    SIMD_QUICKHEAP_INLINE static std::size_t insert(Compare& compare, Memory& memory, T*& top,
                                                    T* end, T& element) {
        SIMD_QUICKHEAP_ASSERT(top < end);
        T* const first = top;
        if constexpr (key_traits<T, Compare>::one_float && cheap_to_compare<T, Compare>) {
            if (key_traits<T, Compare>::has_nan_key(element)) [[unlikely]] {
                // It pops last. Opaque, or this loop would become a call, and every insertion
                // would need a stack frame.
                for (T* at = first; at != end; ++at) detail::put(at - 1, *detail::opaque(at));
                detail::put(end - 1, element);
                top = first - 1;
                return 0;
            }
        }
        std::size_t following = 0;
        if constexpr (swaps) {
            if (detail::length(first, end) <= tiny_front) [[likely]] {
                following = by_swaps(compare, first, end, element);
                top = first - 1;
                return following;
            }
        }
        // Pointers are shifted step by step too: a binary search would wait for each pointee's
        // cache miss in turn.
        if constexpr (cheap_to_compare<T, Compare> ||
                      (pointer_like<T> && std::is_empty_v<Compare> &&
                       (plain<T> || Memory::moves_safely))) {
            following = by_shifts(compare, memory, first, end, element);
        } else {
            following = by_halves(compare, memory, top, end, element);
        }
        top = first - 1;
        return following;
    }

private:
    // Whether the new element pops before another. insert() has dealt with a NaN where that pays.
    SIMD_QUICKHEAP_INLINE static bool leads(Compare& compare, T& element, T& other) {
        constexpr not_nan known = cheap_to_compare<T, Compare> ? not_nan::first : not_nan::neither;
        return detail::before<known>(compare, element, other);
    }

    // Walks the whole front with one element in hand: the new one until its place is reached, and
    // from there each displaced neighbour. In a tiny front, touching every element is cheaper than
    // one mispredicted branch.
    SIMD_QUICKHEAP_INLINE static std::size_t by_swaps(Compare& compare, T* first, T* end,
                                                      T& element) {
        Traits::took("insert_by_swaps");
        in_registers<T>(first).store(first - 1);
        in_registers<T> carried(std::addressof(element));
        std::size_t moved = 1;
        bool stays = false;
        detail::on_failure(
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                for (T* at = first + 1; at != end; ++at) {
                    stays = leads(compare, element, *at);
                    in_registers<T> own(at);
                    own.swap_if(stays, carried);
                    own.store(at - 1);
                    moved += !stays;
                }
            },
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA { detail::copy_bytes(first, first - 1, moved); });
        carried.store(end - 1);
        return stays;
    }

    // Only for elements whose moves cannot throw.
    template <class Memory>
    SIMD_QUICKHEAP_INLINE static std::size_t by_shifts(Compare& compare, Memory& memory, T* first,
                                                       T* end, T& element) {
        static_assert(plain<T> || Memory::moves_safely);
        Traits::took("insert_by_shifts");
        const auto shift = [&](T* to, T* from) SIMD_QUICKHEAP_INLINE_LAMBDA {
            memory.construct(to, std::move(*from));
            memory.destroy(from);
        };
        T* at = first;
        const auto shift_and_stop = [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
            shift(at - 1, at);
            return leads(compare, element, *++at);
        };
        detail::on_failure(
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                // Unrolled for elements that move in one instruction, where the loop's own steps
                // would take half the time.
                if constexpr (sizeof(T) <= 16) {
                    while (end - at > 4) {
                        // NOLINTBEGIN(misc-redundant-expression): each call takes a step
                        if (shift_and_stop() || shift_and_stop()) return;
                        if (shift_and_stop() || shift_and_stop()) return;
                        // NOLINTEND(misc-redundant-expression)
                    }
                }
                do {
                    shift(at - 1, at);
                } while (++at != end && !leads(compare, element, *at));
            },
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                for (; at != first; --at) shift(at - 1, at - 2);
            });
        memory.construct(at - 1, std::move(element));
        return detail::length(at, end);
    }

    // A binary search, which takes the fewest comparisons.
    template <class Memory>
    SIMD_QUICKHEAP_INLINE static std::size_t by_halves(Compare& compare, Memory& memory, T*& top,
                                                       T* end, T& element) {
        Traits::took("insert_by_halves");
        T* const first = top;
        T* const slot =
            first + detail::first_where(detail::length(first + 1, end), [&](std::size_t i) {
                return detail::before(compare, element, first[i + 1]);
            });
        if constexpr (Memory::moves_safely) {
            // Faster than assignments, which must look at what they overwrite.
            T* to = first - 1;
            T* from = first;
            memory.relocate(to, from, detail::length(first, slot + 1));
            memory.construct(slot, std::move(element));
        } else {
            memory.construct(first - 1, std::move(*first));
            top = first - 1;  // now, in case an assignment throws
            for (T* at = first; at != slot; ++at) memory.assign(at, at[1]);
            memory.assign(slot, element);
        }
        return detail::length(slot + 1, end);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

// Inserts into the front without a branch on the position.
#pragma once

#include <cstddef>
#include <memory>

#include "../../base/arithmetic.hpp"
#include "../../base/compiler.hpp"
#include "../../base/path.hpp"
#include "../../base/plain.hpp"
#include "../../order/lane_order.hpp"
#include "element_lanes.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Each lane keeps its element, takes the next lane's, or takes the new one. Vectors are counted
// from the front's end, so that each load is served straight from the previous insertion's store.
template <class T, class Compare, class Traits, class Ops>
class vector_insert {
    using keys = key_traits<T, Compare>;
    using order = lane_order<T, Compare, Ops>;
    using lanes = element_lanes<T, Compare, Ops>;
    using rank_type = typename keys::rank_type;
    using batch = typename Ops::template batch<rank_type>;
    using mask = typename Ops::template mask<rank_type>;
    static constexpr std::size_t per_vector = lanes::per_vector;
    // In a shorter front, a mispredicted check for the top two vectors costs more than it saves.
    static constexpr std::size_t near_top = 2 * per_vector;
    static constexpr std::size_t long_front = 9 * per_vector;

public:
    // The slot is the free one before the front's top.
    SIMD_QUICKHEAP_VECTOR_ENTRY static void insert(T* slot, T* end, passed<T> element) noexcept {
        const vector_scope scope;
        const std::size_t unused = (0 - detail::length(slot, end)) % per_vector;
        T* const first = slot - unused;
        // Many insertions land near the top, and need not touch the rest of a long front.
        if (detail::length(first, end) > long_front &&
            keys::rank(element) < keys::rank(first[near_top])) {
            Traits::took(path::insert_near_top);
            end = first + near_top;
        }
        const mask live = lanes::after_element(unused);
        T* hole = nullptr;
        if constexpr (order::by_bits == bit_order::always) {
            hole = by_min_and_max(first, end, live, element);
        } else if constexpr (order::by_bits == bit_order::if_positive) {
            hole = order::all_positive(slot + 1, end, std::addressof(element))
                       ? by_min_and_max(first, end, live, element)
                       : by_masks(first, end, live, element);
        } else {
            hole = by_masks(first, end, live, element);
        }
        if (hole != nullptr) [[unlikely]] {
            detail::put(detail::larger(hole, slot), element);
        }
    }

private:
    // Both methods stop at a vector that is out of order, since going on would lose an element.
    // Only a changed key causes that, so any place will do for the new element. They then
    // return the slot that is left for it, if it has not been stored yet.

    SIMD_QUICKHEAP_INLINE static T* by_masks(T* at, T* end, mask live, T& element) noexcept {
        Traits::took(path::insert_by_masks);
        const batch key = order::comparable(element);
        const batch fresh = lanes::repeat(element);
        batch old = lanes::load(at);
        batch old_keys = order::blank_all_but(live, keys_of(old, element));
        mask stays = order::after(old_keys, key) & live;
        for (; at + per_vector != end; at += per_vector) {
            const batch next = lanes::load(at + per_vector);
            const batch next_keys = keys_of(next, element);
            const mask following_stays = order::after(lanes::slide(old_keys, next_keys), key);
            if (!blend(at, old, stays, lanes::slide(old, next), following_stays, fresh)) {
                return hole_at(at, stays);
            }
            old = next;
            old_keys = next_keys;
            stays = order::after(old_keys, key);
        }
        const mask following_stays = order::after(lanes::slide(old_keys, old_keys), key) |
                                     lanes::after_element(per_vector - 2);
        return blend(at, old, stays, lanes::slide(old, old), following_stays, fresh)
                   ? nullptr
                   : hole_at(at, stays);
    }

    SIMD_QUICKHEAP_INLINE static batch keys_of(batch elements, T& sample) noexcept {
        return order::comparable(lanes::spread_keys(elements, sample));
    }

    // Only a comparison and two selects depend on the new element. The next pop must wait for
    // those.
    SIMD_QUICKHEAP_INLINE static bool blend(T* at, batch old, mask stays, batch following,
                                            mask following_stays, batch fresh) noexcept {
        if ((Ops::bits(stays) & ~Ops::bits(following_stays)) != 0) [[unlikely]] {
            return false;
        }
        lanes::store(at, Ops::select(stays, old, Ops::select(following_stays, fresh, following)));
        return true;
    }

    // Faster, but only for bare numbers, whose equivalents cannot be told apart.
    SIMD_QUICKHEAP_INLINE static T* by_min_and_max(T* at, T* end, mask live, T& element) noexcept {
        Traits::took(path::insert_by_min_and_max);
        const batch fresh = order::as_integers(element);
        batch old = Ops::select(live, order::to_or_from_integers(lanes::load(at)),
                                batch(least_rank<rank_type>));
        for (; at + per_vector != end; at += per_vector) {
            const batch next = order::to_or_from_integers(lanes::load(at + per_vector));
            if (!clamp(at, old, next, fresh)) return hole_at(at, old > fresh);
            old = next;
        }
        return clamp(at, old, batch(greatest_rank<rank_type>), fresh) ? nullptr
                                                                      : hole_at(at, old > fresh);
    }

    SIMD_QUICKHEAP_INLINE static bool clamp(T* at, batch old, batch next, batch fresh) noexcept {
        const batch following = lanes::slide(old, next);
        if (Ops::bits(old > following) != 0) [[unlikely]] {
            return false;
        }
        lanes::store(at, order::to_or_from_integers(Ops::max(old, Ops::min(fresh, following))));
        return true;
    }

    // Unless this vector's first element stays, the vector before has copied it, and its slot is
    // free.
    SIMD_QUICKHEAP_INLINE static T* hole_at(T* vector, mask stays) noexcept {
        return (Ops::bits(stays) & 1U) == 0 ? vector : nullptr;
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
